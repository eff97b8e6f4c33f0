package io.tierwise.storage.trace.format;

import io.tierwise.storage.trace.io.BadRowException;
import io.tierwise.storage.trace.io.Dialect;
import io.tierwise.storage.trace.io.Row;
import io.tierwise.storage.trace.io.TraceInput;
import io.tierwise.storage.trace.io.Unit;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;

/** Parses a table that has one request in each row. */
public final class TableParser extends LineParser {
  /** All that must be known of a table to parse it. */
  public record Layout(
      TableColumns columns,
      Dialect dialect,
      OpCode opCode,
      Unit timeUnit,
      ByteUnits byteUnits,
      Response response) {}

  /** The units of offset and size. The remark tells the user of a change or a doubt. */
  public record ByteUnits(Unit offset, Unit size, String remark) {}

  /** The column that says how long a request took, or -1, and its unit. */
  public record Response(int column, Unit unit) {}

  private static final long LIMIT_SERVICE_NANOS = TimeUnit.HOURS.toNanos(1);

  private final Layout layout;
  private final TableColumns columns;
  private final String format;
  private final int neededCells;

  /**
   * {@link TableColumns#index} by the role's ordinal, which saves eight map lookups in each row.
   */
  private final int[] indexes;

  /** FIU's process name may hold blanks, which moves the later columns to the right. */
  private final boolean blanksInProcess;

  /** Published formats number their volumes, so any other text there is damage. */
  private final boolean numberedVolumes;

  /** WPA's column that says how many requests a row sums, or -1. */
  private final int countColumn;

  private long serviceNanos;

  // The numbers of cells that a row may have. The first request sets them.
  private int fewestCells;
  private int mostCells;

  public TableParser(TraceInput input, TraceOptions options, Layout layout) {
    super(layout.columns().format(), input, options, layout.dialect());
    this.layout = layout;
    columns = layout.columns();
    format = columns.format();
    indexes = Arrays.stream(ColumnRole.values()).mapToInt(columns::index).toArray();
    neededCells = Arrays.stream(indexes).max().orElseThrow() + 1;
    fewestCells = neededCells;
    countColumn = format.equals(TableColumns.WPA) ? columns.headings().indexOf("count") : -1;
    numberedVolumes = columns.index(ColumnRole.VOLUME) >= 0 && !format.equals(TableColumns.CSV);
    blanksInProcess = format.equals("fiu") && columns.separator() == Row.BLANKS;
  }

  @Override
  boolean parse() {
    try {
      parseRequest();
      return true;
    } catch (BadRowException bad) {
      // Files that were joined repeat their header.
      if (row.words().equals(columns.headings())) {
        return false;
      }
      throw bad;
    }
  }

  private void parseRequest() {
    if (row.count() < fewestCells) {
      throw new BadRowException(
          "has " + row.count() + " of " + fewestCells + " columns of " + format);
    } else if (countColumn >= 0 && row.whole(countColumn, "count") > 1) {
      throw new BadRowException(
          "sums several requests; export the table with no column left of the gold bar");
    }
    int shift = blanksInProcess ? Math.max(0, row.count() - neededCells - 1) : 0;
    Op op = layout.opCode().of(row, index(ColumnRole.OP) + shift);
    if (op == Op.OTHER) {
      countOther();
      return;
    }
    serviceNanos = parseServiceNanos();
    Unit timeUnit = layout.timeUnit();
    ByteUnits units = layout.byteUnits();
    long time = index(ColumnRole.TIME) < 0 ? 0 : row.time(index(ColumnRole.TIME), timeUnit);
    long offset = 0;
    long size = 0;
    // Tools fill a flush's range with blanks, zeros or all ones.
    if (op != Op.FLUSH) {
      offset = units.offset().toBytes(row.whole(index(ColumnRole.OFFSET) + shift, "offset"));
      size = units.size().toBytes(row.whole(index(ColumnRole.SIZE) + shift, "size"));
    }
    checkWidth();
    if (numberedVolumes) {
      row.whole(index(ColumnRole.VOLUME) + shift, "volume");
    }
    int volume = volumes.of(row, index(ColumnRole.HOST) + shift, index(ColumnRole.VOLUME) + shift);
    emit(op, volume, time, timeUnit, row.extraNanos(timeUnit), offset, size);
  }

  @SuppressWarnings("EnumOrdinal")
  private int index(ColumnRole role) {
    return indexes[role.ordinal()];
  }

  /** Two rows run together, or a comma within a number, would otherwise be read as other values. */
  private void checkWidth() {
    if (mostCells == 0) {
      TableFormat published = columns.published();
      int named =
          Math.max(columns.headings().size(), published == null ? 0 : published.words().size());
      // SPC allows any number of further columns.
      boolean unlimited = format.equals("spc") || blanksInProcess;
      mostCells = unlimited ? Integer.MAX_VALUE : Math.max(row.count(), named);
      // MSR's last column is optional, but a later row that lacks it was cut short, perhaps in
      // the middle of its size.
      fewestCells = format.equals("msr") ? Math.min(row.count(), neededCells + 1) : neededCells;
    } else if (row.count() > mostCells) {
      throw new BadRowException(
          "has " + row.count() + " columns, more than the " + mostCells + " of the first row");
    }
  }

  @Override
  protected long serviceNanos() {
    return serviceNanos;
  }

  /** A request can be replayed without it, so a cell that is no sensible time counts as zero. */
  private long parseServiceNanos() {
    int column = layout.response().column();
    if (row.isEmpty(column)) {
      return 0;
    }
    try {
      Unit unit = layout.response().unit();
      // In a unit under a millisecond, a point or a comma separates thousands, unless the file's
      // decimal mark is known.
      boolean integral = unit.factor() < Unit.MILLIS.factor() && !row.knowsDecimalMark();
      long whole = integral ? row.whole(column, "response") : row.time(column, unit);
      return whole >= 0 && whole < LIMIT_SERVICE_NANOS / unit.factor()
          ? whole * unit.factor() + (integral ? 0 : row.extraNanos(unit))
          : 0;
    } catch (BadRowException notATime) {
      return 0;
    }
  }

  @Override
  protected String assumed() {
    String time =
        index(ColumnRole.TIME) < 0
            ? "no times, so requests run back to back"
            : "time in " + layout.timeUnit().label();
    ByteUnits units = layout.byteUnits();
    return "%s, offset in %s, size in %s%s"
        .formatted(time, units.offset().label(), units.size().label(), units.remark());
  }
}
