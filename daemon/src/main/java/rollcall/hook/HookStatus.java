package rollcall.hook;

import java.util.Map;

/** The events since the start by their result, and how many wait. */
public record HookStatus(Map<String, Long> results, int waiting) {}
