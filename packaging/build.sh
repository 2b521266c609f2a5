#!/bin/sh
# Makes the .deb and the tarball from the built jars: build.sh VERSION FOLDER
set -eu
umask 022
version=$1
mkdir -p "$2"
out=$(readlink -f "$2")
cd "$(dirname "$(readlink -f "$0")")/.."
java_bin=${JAVA_HOME:+$JAVA_HOME/bin/}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tree=$work/rollcall-$version
docs=$tree/share/doc/rollcall

# Writes a manual page, with a file's lines in place of a mark.
manual() {
  mkdir -p "$tree/share/man/man${1##*.}"
  sed -e "s/@VERSION@/$version/" -e "/$2/r $3" -e "/$2/d" "packaging/$1" | gzip -9n >"$tree/share/man/man${1##*.}/$1.gz"
}

# A library that the notices do not name stops the build.
licences() {
  name=$(basename "$1" .jar | sed 's/-[0-9].*//')
  grep -q "^${name%%-*}[ -]" packaging/NOTICES || { echo "packaging/NOTICES lacks $name" >&2 && exit 1; }
  for file in $("${java_bin}jar" -tf "$1" | grep -E '^META-INF/.*(LICENSE|NOTICE|AL2.0|LGPL2.1)' || true); do
    (cd "$work" && "${java_bin}jar" -xf "$OLDPWD/$1" "$file")
    install -D -m 644 "$work/$file" "$docs/licenses/$name/${file##*/}"
  done
}

# What both packages hold, laid out as under /usr.
install -D packaging/launcher.sh "$tree/bin/rollcall"
install -D -m 644 -t "$tree/share/rollcall" daemon/target/rollcall.jar config/jvm.options
install -t "$tree/share/rollcall" packaging/archive.sh
install -D -m 644 -t "$tree/share/rollcall/lib" daemon/target/lib/*.jar
install -D -m 644 -t "$docs" README.md
install -D -m 644 -t "$docs/docs" docs/*.md docs/*.png
install -D -m 644 -t "$docs/examples" config/*.toml config/*.conf systemd/*.conf
install -m 644 -t "$docs/examples" examples/rollcall-nft@.*
install -t "$docs/examples" examples/*.sh
sed -i -E 's#\]\((\.\./)?(config|systemd)/#](\1examples/#g' "$docs/README.md" "$docs"/docs/*.md
install -m 644 packaging/NOTICES "$docs/copyright"
for jar in daemon/target/lib/*.jar; do
  case $jar in
    */rollcall-* | */prometheus-metrics-[!m]*) ;; # Ours, or with the same files as one other.
    *) licences "$jar" ;;
  esac
done
mkdir -p "$tree/share/bash-completion/completions"
"${java_bin}java" -cp daemon/target/rollcall.jar rollcall.cli.ManPageAndCompletion "$tree/share/bash-completion/completions/rollcall" "$work/commands"
cat packaging/completion.sh >>"$tree/share/bash-completion/completions/rollcall"
awk -f packaging/settings.awk config/rollcall.toml >"$work/settings"
manual rollcall.8 @COMMANDS@ "$work/commands"
manual rollcall.toml.5 @SETTINGS@ "$work/settings"

if command -v dpkg-deb >/dev/null; then
  deb=$work/deb
  mkdir "$deb"
  cp -a "$tree" "$deb/usr"
  install -D -m 644 -t "$deb/lib/systemd/system" systemd/rollcall.service
  install -D -m 644 -t "$deb/etc/rollcall" config/rollcall.toml
  install -D packaging/init.sh "$deb/etc/init.d/rollcall"
  maintainer=$(sed -n 's/^Maintainer: //p' packaging/debian/control)
  printf 'rollcall (%s) unstable; urgency=medium\n\n  * Version %s.\n\n -- %s  %s\n' \
    "$version" "$version" "$maintainer" "$(date -R)" | gzip -9n >"$deb/usr/share/doc/rollcall/changelog.gz"
  install -D -t "$deb/DEBIAN" packaging/debian/postinst packaging/debian/prerm packaging/debian/postrm
  echo 'interest-noawait /usr/lib/jvm' >"$deb/DEBIAN/triggers"
  sed -e "s/@VERSION@/$version/" -e "s/@SIZE@/$(du -sk "$deb" | cut -f1)/" packaging/debian/control >"$deb/DEBIAN/control"
  (cd "$deb" && find etc -type f -printf '/%p\n' >DEBIAN/conffiles && find usr lib -type f -exec md5sum {} + >DEBIAN/md5sums)
  dpkg-deb --root-owner-group -Zgzip --build "$deb" "$out/rollcall_${version}_all.deb" >/dev/null
else
  echo "there is no dpkg-deb, so only the tarball is made" >&2
fi

# The tarball runs from anywhere. Its unit and init script expect it in /usr/local.
mkdir -p "$tree/lib/systemd/system"
sed 's#/usr/bin/#/usr/local/bin/#' systemd/rollcall.service >"$tree/lib/systemd/system/rollcall.service"
sed 's#^prefix=.*#prefix=/usr/local#' packaging/init.sh >"$docs/examples/init.sh"
tar -C "$work" --owner=0 --group=0 --numeric-owner -czf "$out/rollcall-$version.tar.gz" "rollcall-$version"
