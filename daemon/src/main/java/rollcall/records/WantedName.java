package rollcall.records;

/** What DNS shows of the name that an entry has a number in place of. */
public record WantedName(NameRecords entry, boolean free) {}
