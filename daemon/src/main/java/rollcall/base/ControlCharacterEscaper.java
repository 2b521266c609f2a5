package rollcall.base;

import java.io.IOException;
import java.io.Writer;
import java.util.HexFormat;

/**
 * Escapes the controls that JSON lets pass in strings, such as DEL, C1 and changes of direction.
 */
public final class ControlCharacterEscaper extends Writer {
  private final Writer out;

  /** Escapes what is written on to this. */
  public ControlCharacterEscaper(Writer out) {
    this.out = out;
  }

  @Override
  public void write(char[] text, int offset, int length) throws IOException {
    int plain = offset;
    for (int i = offset; i < offset + length; i++) {
      if (text[i] >= 0x7f && (Text.isControl(text[i]) || Character.isSurrogate(text[i]))) {
        out.write(text, plain, i - plain);
        out.write("\\u" + HexFormat.of().toHexDigits(text[i]));
        plain = i + 1;
      }
    }
    out.write(text, plain, offset + length - plain);
  }

  @Override
  public void flush() throws IOException {
    out.flush();
  }

  @Override
  public void close() throws IOException {
    out.close();
  }
}
