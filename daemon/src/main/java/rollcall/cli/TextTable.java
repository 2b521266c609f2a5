package rollcall.cli;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;

/** Rows of text, printed with their columns in line and within a width. */
final class TextTable {
  private static final int GAP = 2;
  private static final int NARROWEST = 12;

  private final List<String[]> rows = new ArrayList<>();
  private final int[] widths;

  TextTable(String... first) {
    widths = new int[first.length];
    add(first);
  }

  void add(String... cells) {
    rows.add(cells);
    for (int i = 0; i < cells.length; i++) {
      widths[i] = Math.max(widths[i], cells[i].length());
    }
  }

  int width() {
    int sum = 0;
    for (int width : widths) {
      sum += width > 0 ? width + GAP : 0;
    }
    return sum - GAP;
  }

  void drop(int column) {
    widths[column] = 0;
  }

  /** Cuts a column short so that the rows fit, or drops it if too little would be left. */
  void shrink(int column, int limit) {
    int left = widths[column] - Math.max(0, width() - limit);
    widths[column] = left < Math.min(NARROWEST, widths[column]) ? 0 : left;
  }

  /** Removes an ending from each cell of a column. */
  void trim(int column, String ending) {
    rows.stream()
        .filter(row -> row[column].endsWith(ending))
        .forEach(
            row -> row[column] = row[column].substring(0, row[column].length() - ending.length()));
    widths[column] = rows.stream().mapToInt(row -> row[column].length()).max().orElse(0);
  }

  void print(PrintWriter out) {
    for (String[] row : rows) {
      out.println(cells(row, row.length).stripTrailing());
    }
  }

  /** Prints with the last column broken between words to fit. */
  void printWrapped(PrintWriter out, int limit) {
    for (String[] row : rows) {
      StringBuilder line = new StringBuilder(cells(row, row.length - 1));
      int indent = line.length();
      for (String word : row[row.length - 1].split(" ", -1)) {
        if (line.length() > indent && line.length() + word.length() > limit) {
          out.println(line.toString().stripTrailing());
          line = new StringBuilder(" ".repeat(indent));
        }
        line.append(word).append(' ');
      }
      out.println(line.toString().stripTrailing());
    }
  }

  private String cells(String[] row, int count) {
    StringBuilder line = new StringBuilder();
    for (int i = 0; i < count; i++) {
      if (widths[i] > 0) {
        String cell =
            row[i].length() > widths[i] ? row[i].substring(0, widths[i] - 1) + "~" : row[i];
        line.append(cell).append(" ".repeat(widths[i] + GAP - cell.length()));
      }
    }
    return line.toString();
  }
}
