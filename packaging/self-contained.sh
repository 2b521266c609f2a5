#!/bin/sh
# Makes the tarball that needs no Java from the one that build.sh has left: self-contained.sh VERSION FOLDER
# It fits the processor and the C library of the JDK that builds it.
set -eu
umask 022
out=$(readlink -f "$2")
name=rollcall-$1-linux-$(uname -m)
packaging=$(dirname "$(readlink -f "$0")")
jdk=$(readlink -f "$(command -v "${JAVA_HOME:+$JAVA_HOME/bin/}javac")")
jdk=${jdk%/bin/javac}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
home=$work/$name/share/rollcall
docs=$work/$name/share/doc/rollcall

# Modules that jdeps cannot see, as they are found by name: TLS with EC keys, signals, and socket options.
FOUND_BY_NAME="jdk.crypto.ec jdk.unsupported jdk.net"
# Modules for what the libraries offer and rollcall never calls: JNA's windows, and dnsjava's DNS over HTTPS.
UNUSED="java.desktop java.datatransfer java.prefs java.net.http"

tool() {
  program=$1
  shift
  "$jdk/bin/$program" -J-XX:+UseSerialGC -J-XX:TieredStopAtLevel=1 "$@"
}

modules() {
  needed=$(tool jdeps --multi-release 17 --ignore-missing-deps --list-deps -cp "$home/lib/*" "$home/rollcall.jar")
  # shellcheck disable=SC2086 # One word for each module.
  printf '%s\n' $needed $FOUND_BY_NAME | sed 's,/.*,,' | grep -E '^(java|jdk)\.' |
    grep -vxF "$(printf '%s\n' $UNUSED)" | sort -u | paste -sd ,
}

# Removes a jar's native libraries but for those in one folder: keep_native JAR FOLDER
keep_native() {
  mkdir "$work/jar"
  (
    cd "$work/jar"
    tool jar -xf "$1"
    [ -d "$2" ] || { echo "${1##*/} has no native library for this platform in $2" >&2 && exit 1; }
    find . -type f ! -path "./$2/*" \( -name '*.so' -o -name '*.dll' -o -name '*.dylib' -o -name '*.jnilib' -o -name '*.a' \) -delete
    find . -type d -empty -delete
    rm "$1"
    mv META-INF/MANIFEST.MF "$work"
    tool jar -cfm "$1" "$work/MANIFEST.MF" .
  )
  rm -r "$work/jar"
}

# Debian keeps the JDK's own licence outside the modules.
add_licence() {
  legal=$home/runtime/legal
  if [ ! -e "$legal/java.base/LICENSE" ]; then
    install -m 644 "$jdk/docs/copyright" "$legal/copyright"
    install -m 644 /usr/share/common-licenses/GPL-2 "$legal/java.base/LICENSE"
  fi
  property() {
    "$home/runtime/bin/java" -XshowSettings:properties -version 2>&1 | sed -n "s/^ *$1 = //p"
  }
  sed -e "s|@BUILD@|$(property java.runtime.version)|" -e "s|@VENDOR@|$(property java.vendor), $(property java.vendor.url)|" \
    "$packaging/NOTICES.runtime" >>"$docs/copyright"
}

rm -f "$out/$name.tar.gz"
if [ ! -e "$jdk/jmods/java.base.jmod" ] && ! tool jlink --help | grep -q 'run-time image enabled'; then
  echo "this JDK has no modules for jlink (its jmods package), so $name.tar.gz is not made" >&2
  exit 0
fi
mkdir "$work/$name"
tar -C "$work/$name" --strip-components=1 -xf "$out/rollcall-$1.tar.gz"
wanted=$(modules)
tool jlink --add-modules "$wanted" --output "$home/runtime" --compress=2 --strip-java-debug-attributes \
  --no-header-files --no-man-pages --exclude-files='**/bin/keytool,**/jexec,**/classlist'
if command -v strip >/dev/null; then
  find "$home/runtime" -name '*.so' -exec strip --strip-unneeded {} +
fi
add_licence

# Each library knows its own name for this platform.
sqlite=$("$jdk/bin/java" -cp "$home/rollcall.jar" org.sqlite.util.OSInfo)
jna=$("$jdk/bin/java" --enable-native-access=ALL-UNNAMED -cp "$home/rollcall.jar" com.sun.jna.Native | sed -n 's/^ *Prefix: //p')
keep_native "$home"/lib/sqlite-jdbc-*.jar "org/sqlite/native/${sqlite:?}"
keep_native "$home"/lib/jna-*.jar "com/sun/jna/${jna:?}"

# This also runs the daemon on the new runtime, so a missing module stops the build.
"$home/archive.sh" "$home/rollcall.jar"
[ -e "$home/runtime/lib/server/classes.jsa" ]
tar -C "$work" --owner=0 --group=0 --numeric-owner -czf "$out/$name.tar.gz" "$name"
