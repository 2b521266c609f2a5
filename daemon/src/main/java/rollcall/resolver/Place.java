package rollcall.resolver;

/** A link, as a Resolver knows it: by its Agent and its interface. */
public record Place(String agent, String link) {}
