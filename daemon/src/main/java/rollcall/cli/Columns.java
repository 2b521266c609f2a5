package rollcall.cli;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;

/** Rows of text, printed with their columns in line. */
final class Columns {
  private final List<String[]> rows = new ArrayList<>();
  private final int[] widths;

  Columns(String... first) {
    widths = new int[first.length];
    add(first);
  }

  void add(String... cells) {
    rows.add(cells);
    for (int i = 0; i < cells.length; i++) {
      widths[i] = Math.max(widths[i], cells[i].length());
    }
  }

  void print(PrintWriter out) {
    for (String[] row : rows) {
      StringBuilder line = new StringBuilder();
      for (int i = 0; i < row.length; i++) {
        line.append(row[i]).append(" ".repeat(widths[i] + 2 - row[i].length()));
      }
      out.println(line.toString().stripTrailing());
    }
  }
}
