package rollcall.base;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** Turns bytes of unknown origin into text, and text into something safe to show. */
public final class Text {
  private static final Map<Enum<?>, String> SPELLINGS = new ConcurrentHashMap<>();

  private Text() {}

  /** Reads UTF-8, or Latin-1 where the bytes are not that. Trailing NULs are padding. */
  public static String decode(byte[] bytes) {
    int length = bytes.length;
    while (length > 0 && bytes[length - 1] == 0) {
      length--;
    }
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes, 0, length)).toString();
    } catch (CharacterCodingException e) {
      return new String(bytes, 0, length, ISO_8859_1);
    }
  }

  /** Reads a text file of at most so many bytes, as {@link #decodeFile} does. */
  public static String readFile(Path file, int limit) throws IOException {
    return decodeFile(readBytes(file, limit));
  }

  /** Reads a file of at most so many bytes. */
  public static byte[] readBytes(Path file, int limit) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(limit + 1);
      if (bytes.length > limit) {
        throw new IOException("it is larger than " + limit + " bytes");
      }
      return bytes;
    }
  }

  /** Reads a text file however an editor saved it: any byte-order mark, any line ending. */
  public static String decodeFile(byte[] bytes) {
    String text;
    if (bytes.length >= 2
        && (bytes[0] == 0 || (bytes[0] == (byte) 0xfe && bytes[1] == (byte) 0xff))) {
      text = new String(bytes, UTF_16BE);
    } else if (bytes.length >= 2
        && (bytes[1] == 0 || (bytes[0] == (byte) 0xff && bytes[1] == (byte) 0xfe))) {
      text = new String(bytes, UTF_16LE);
    } else {
      boolean marked =
          bytes.length >= 3
              && bytes[0] == (byte) 0xef
              && bytes[1] == (byte) 0xbb
              && bytes[2] == (byte) 0xbf;
      text = decode(marked ? Arrays.copyOfRange(bytes, 3, bytes.length) : bytes);
    }
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace('\r', '\n');
  }

  /** Whether a terminal or log would act on the character instead of showing it. */
  public static boolean isControl(int codePoint) {
    int type = Character.getType(codePoint);
    return type == Character.CONTROL
        || type == Character.FORMAT
        || type == Character.LINE_SEPARATOR
        || type == Character.PARAGRAPH_SEPARATOR;
  }

  /** The text with each control character spelt out. */
  public static String printable(String text) {
    if (isPlainAscii(text)) {
      return text;
    }
    StringBuilder shown = new StringBuilder(text.length());
    text.codePoints()
        .forEach(
            point -> {
              if (isControl(point)) {
                shown.append(String.format("\\u%04x", point));
              } else {
                shown.appendCodePoint(point);
              }
            });
    return shown.toString();
  }

  private static boolean isPlainAscii(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) < ' ' || text.charAt(i) > '~') {
        return false;
      }
    }
    return true;
  }

  /** How a constant is written in settings and JSON: {@code NODE_INFO} is {@code node-info}. */
  public static String spelling(Enum<?> constant) {
    return SPELLINGS.computeIfAbsent(
        constant, same -> same.name().toLowerCase(Locale.ROOT).replace('_', '-'));
  }

  /** The constant with that spelling, in any letter case. */
  public static <E extends Enum<E>> Optional<E> constant(Class<E> type, String spelling) {
    for (E constant : type.getEnumConstants()) {
      if (spelling(constant).equalsIgnoreCase(spelling)) {
        return Optional.of(constant);
      }
    }
    return Optional.empty();
  }

  /** Why an operation on a file or socket failed, in words; Java often gives only the path. */
  public static String cause(IOException failure) {
    if (failure instanceof SocketTimeoutException) {
      return "no answer in time";
    }
    if (failure instanceof UnknownHostException) {
      return "its name does not resolve";
    }
    if (failure instanceof EOFException) {
      return "it closed the connection";
    }
    if (failure instanceof NoSuchFileException) {
      return "no such file or folder";
    }
    if (failure instanceof AccessDeniedException) {
      return "permission denied";
    }
    if (failure instanceof FileAlreadyExistsException) {
      return "a file is in the way";
    }
    String words =
        failure instanceof FileSystemException known ? known.getReason() : failure.getMessage();
    return words == null ? failure.getClass().getSimpleName() : printable(words);
  }
}
