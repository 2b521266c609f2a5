# Turns the reference configuration into the settings of its manual page.
function roff(text) {
  gsub(/\\/, "\\e", text)
  gsub(/-/, "\\-", text)
  return "\\&" text
}
!begun { begun = /^$/; next }
/^$/ { next }
/^#( |$)/ { words = words roff(substr($0, 3)) "\n"; next }
{
  example = /^##/ ? " \\fR(example)" : ""
  sub(/^#+/, "")
  sub(/sha256:(0+|1+)/, "sha256:...")
  if (/^\[/) printf ".SS %s\n%s", roff($0), words
  else printf "%s\n\\fB%s%s\\fR\n%s", words ? ".TP" : ".PP", roff($0), example, words
  words = ""
}
