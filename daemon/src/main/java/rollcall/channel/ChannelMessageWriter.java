package rollcall.channel;

import com.google.gson.stream.JsonWriter;
import java.io.IOException;
import java.io.StringWriter;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import rollcall.base.Text;
import rollcall.net.DhcpIdentities;
import rollcall.net.HostId;
import rollcall.net.IpPrefix;
import rollcall.net.NameSource;
import rollcall.report.AgentCommand;
import rollcall.report.AgentReport;
import rollcall.report.ClaimSource;
import rollcall.report.ConfirmedAddress;

/** Writes a message as its line, without the newline. */
final class ChannelMessageWriter {
  private final JsonWriter out;

  private ChannelMessageWriter(JsonWriter out) {
    this.out = out;
  }

  static String write(ChannelMessage message) throws IOException {
    StringWriter line = new StringWriter(256);
    JsonWriter out = new JsonWriter(line);
    out.setSerializeNulls(false);
    out.beginObject().name("type");
    new ChannelMessageWriter(out).message(message);
    out.endObject();
    return line.toString();
  }

  private void message(ChannelMessage message) throws IOException {
    if (message instanceof ChannelMessage.Report wrapped) {
      report(wrapped.report());
    } else if (message instanceof ChannelMessage.Command given) {
      command(given.command());
    } else if (message instanceof ChannelMessage.Page page) {
      out.value("page").name("index").value(page.index()).name("data").value(page.data());
    } else if (message instanceof ChannelMessage.Hello hello) {
      out.value("hello").name("protocol").value(hello.protocol()).name("name").value(hello.name());
    } else if (message instanceof ChannelMessage.Refused refused) {
      out.value("refused").name("reason").value(refused.reason());
    } else {
      out.value(Text.spelling((ChannelMessage.Signal) message));
    }
  }

  private void report(AgentReport report) throws IOException {
    if (report instanceof AgentReport.HostState state) {
      about("host", state.link(), state.host());
      host(state.addresses(), state.claims(), state.dhcp());
      out.name("asked").value(state.nameDiscoveryDone());
    } else if (report instanceof AgentReport.AddressFirstSeen found) {
      about("found", found.link(), found.host()).name("millis").value(found.millis());
    } else if (report instanceof AgentReport.Alive alive) {
      about("alive", alive.link(), alive.host());
    } else if (report instanceof AgentReport.Absent absent) {
      about("absent", absent.link(), absent.host());
    } else if (report instanceof AgentReport.Silent silent) {
      about("silent", silent.link(), silent.host()).name("millis").value(silent.millis());
    } else {
      AgentReport.LinkState link = (AgentReport.LinkState) report;
      prefixes("link", link.link(), link.prefixes());
      if (link.probing() != AgentReport.Probing.UNKNOWN) {
        out.name("probing").value(link.probing() == AgentReport.Probing.ON);
      }
      if (!link.deprecated().isEmpty()) {
        prefixes(out.name("deprecated"), link.deprecated());
      }
    }
  }

  private void command(AgentCommand command) throws IOException {
    if (command instanceof AgentCommand.RestoreHost restore) {
      about("recall", restore.link(), restore.host());
      host(restore.addresses(), restore.claims(), restore.dhcp());
    } else if (command instanceof AgentCommand.SetInterests interests) {
      out.value("interests").name("link").value(interests.link()).name("name_sources").beginArray();
      for (NameSource source : interests.nameSources()) {
        out.value(Text.spelling(source));
      }
      out.endArray()
          .name("temporary")
          .value(interests.temporary())
          .name("link_local")
          .value(interests.linkLocal());
    } else if (command instanceof AgentCommand.RecheckHost recheck) {
      about("recheck", recheck.link(), recheck.host());
    } else if (command instanceof AgentCommand.ProbeHost probe) {
      about("call", probe.link(), probe.host());
    } else if (command instanceof AgentCommand.ForgetHost forget) {
      about("drop", forget.link(), forget.host());
    } else {
      prefixes("resume", command.link(), ((AgentCommand.RestorePrefixes) command).prefixes());
    }
  }

  private JsonWriter about(String type, String link, HostId host) throws IOException {
    out.value(type).name("link").value(link).name("mac").value(host.mac().toString());
    return host.isFirst() ? out : out.name("machine").value(host.machine());
  }

  private void prefixes(String type, String link, List<IpPrefix> prefixes) throws IOException {
    prefixes(out.value(type).name("link").value(link).name("prefixes"), prefixes);
  }

  private static void prefixes(JsonWriter out, List<IpPrefix> prefixes) throws IOException {
    out.beginArray();
    for (IpPrefix prefix : prefixes) {
      out.value(prefix.toString());
    }
    out.endArray();
  }

  private void host(
      List<ConfirmedAddress> addresses, Map<ClaimSource, String> claims, DhcpIdentities dhcp)
      throws IOException {
    out.name("addresses").beginArray();
    for (ConfirmedAddress seen : addresses) {
      out.beginObject()
          .name("address")
          .value(seen.address().toString())
          .name("evidence")
          .value(Text.spelling(seen.evidence()))
          .endObject();
    }
    out.endArray().name("claims").beginObject();
    for (ClaimSource claimSource : ClaimSource.values()) {
      out.name(Text.spelling(claimSource)).value(claims.get(claimSource));
    }
    out.endObject()
        .name("dhcp4")
        .value(Objects.toString(dhcp.v4(), null))
        .name("dhcp6")
        .value(Objects.toString(dhcp.v6(), null));
  }
}
