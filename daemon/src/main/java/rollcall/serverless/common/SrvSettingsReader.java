package rollcall.serverless.common;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.SRVRecord;
import rollcall.config.SettingsTable;
import rollcall.config.ValueType;

/** Reads the {@code [[….service]]} tables. */
public final class SrvSettingsReader {
  private static final ValueType<Integer> PRIORITY_OR_WEIGHT = ValueType.number(0, 0xffff);

  private SrvSettingsReader() {}

  /** An SRV record for each. */
  public static List<SRVRecord> read(
      SettingsTable parent, ValueType<Name> type, Name target, long ttl) {
    List<SRVRecord> srvRecords = new ArrayList<>();
    for (SettingsTable serviceTable : parent.tables("service")) {
      Optional<Name> name = serviceTable.required("name", type);
      int priority = serviceTable.optional("priority", PRIORITY_OR_WEIGHT).orElse(0);
      int weight = serviceTable.optional("weight", PRIORITY_OR_WEIGHT).orElse(0);
      serviceTable
          .required("port", ValueType.PORT)
          .ifPresent(
              port ->
                  name.ifPresent(
                      known ->
                          srvRecords.add(
                              new SRVRecord(
                                  known, DClass.IN, ttl, priority, weight, port, target))));
    }
    return srvRecords;
  }
}
