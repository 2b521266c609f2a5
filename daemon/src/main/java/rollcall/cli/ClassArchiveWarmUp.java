package rollcall.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import rollcall.config.CommandLineOverrides;
import rollcall.config.ConfigException;
import rollcall.config.KeyFile;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.os.KernelTables;
import rollcall.service.AllSettings;
import rollcall.service.HeapSizing;
import rollcall.service.RunningDaemon;
import rollcall.wire.FrameBuilder;

/**
 * Goes through the daemon's work with no link and no network, so that the JVM can list the classes
 * that it takes. An archive of those shortens the start.
 */
public final class ClassArchiveWarmUp {
  private ClassArchiveWarmUp() {}

  /** Takes an empty folder. */
  public static void main(String[] arguments)
      throws IOException, ConfigException, ClassNotFoundException {
    Path folder = Path.of(arguments[0]);
    Path file =
        Files.writeString(
            folder.resolve("r.toml"),
            "state_dir = 'state'\ncontrol_socket = 's'\n[resolver]\nreserved = ['a']\n");
    AllSettings settings = AllSettings.read(file, CommandLineOverrides.NONE);
    HeapSizing.start();
    RunningDaemon service = RunningDaemon.start(settings, () -> settings);
    Path capture = Files.write(folder.resolve("r.pcap"), capture());
    PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
    for (List<String> command :
        List.of(
            List.of("pin", "02:00:5e:00:00:01", "b"),
            List.of("hosts"),
            List.of("hosts", "--json"),
            List.of("status"),
            List.of("show", "b"),
            List.of("pins"),
            List.of("events"),
            List.of("history", "b"),
            List.of("replay", capture.toString()))) {
      new Main(nowhere, nowhere)
          .execute(
              Stream.concat(command.stream(), Stream.of("-c", file.toString()))
                  .toArray(String[]::new));
    }
    service.close();
    KernelTables.devices();
    KeyFile.parse("hmac-sha256:k:AAAA", file);
    try (JarFile jar = new JarFile(System.getProperty("java.class.path"))) {
      for (JarEntry entry : Collections.list(jar.entries())) {
        if (entry
            .getName()
            .matches(
                "rollcall/(agent|capture|leases|lookup|publish|records|resolver|service|wire)/[\\w$]+\\.class")) {
          Class.forName(entry.getName().replace(".class", "").replace('/', '.'));
        }
      }
    }
  }

  /** One host that solicits a neighbour. */
  private static byte[] capture() {
    Mac mac = new Mac(2);
    IpAddress address = new IpAddress(0x2001_0db8L << 32, mac.eui64());
    byte[] frame = new FrameBuilder(mac, address, mac).solicitation(address);
    return ByteBuffer.allocate(40 + frame.length)
        .putInt(0xa1b2c3d4)
        .putInt(20, 1)
        .putInt(32, frame.length)
        .put(40, frame)
        .array();
  }
}
