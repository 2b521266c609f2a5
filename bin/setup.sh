# shellcheck shell=sh
# Set-up shared by the scripts beside it, which set $root and then source it.
# It talks on stderr only, so that a command's own output stays clean.

: "${root:?}"
export ROLLCALL_PEERS="$root/.cache/peers"
missing=

# What the demo runs. These are unpacked under .cache and never installed, so that no server is
# started on this machine and its resolv.conf stays as it is.
DEMO_PEERS="iproute2 bind9 bind9-dnsutils radvd dnsmasq-base busybox isc-dhcp-client avahi-daemon
  systemd-resolved"

say() {
  echo "rollcall: $*" >&2
}

die() {
  say "$@"
  exit 1
}

have() {
  command -v "$1" >/dev/null 2>&1
}

# Notes that a package is needed unless the command after it succeeds.
want() {
  package=$1
  shift
  "$@" || missing="$missing $package"
}

as_root() {
  if [ "$(id -u)" = 0 ]; then
    "$@"
  elif have sudo; then
    sudo "$@"
  else
    return 1
  fi
}

apt_get() {
  as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120 "$@" >&2 </dev/null
}

# Tries with the package lists as they are, and then with fresh ones.
apt_install() {
  apt_get install -y --no-install-recommends "$@" 2>/dev/null ||
    { apt_get update && apt_get install -y --no-install-recommends "$@"; }
}

install_missing() {
  [ -n "$missing" ] || return 0
  have apt-get || die "install these, or your system's packages for them, and run this again:$missing"
  say "installing$missing"
  # shellcheck disable=SC2086 # One word for each package.
  apt_install $missing || die "cannot install$missing; install them as root and run this again."
  missing=
}

have_libpcap() {
  for library in /usr/lib/*/libpcap.so* /usr/lib*/libpcap.so* /lib/*/libpcap.so* /usr/local/lib/libpcap.so*; do
    [ ! -e "$library" ] || return 0
  done
  return 1
}

want_build_tools() {
  want default-jdk-headless have "${JAVA_HOME:+$JAVA_HOME/bin/}javac"
  want maven have mvn
}

# Under sudo, leaves what was made in the hands of the checkout's owner.
give_back() {
  if [ "$(id -u)" = 0 ] && [ "$(stat -c %u "$root")" != 0 ]; then
    for made in "$root/.cache" "$root/target" "$root"/*/target; do
      [ ! -e "$made" ] || chown -hR --reference="$root" "$made"
    done
  fi
}

# Runs a command while no other set-up does.
exclusively() {
  mkdir -p "$root/.cache" 2>/dev/null || die "cannot write in $root; run this as its owner."
  (
    trap give_back EXIT
    flock 9
    "$@"
  ) 9>"$root/.cache/lock"
}

is_stale() {
  [ ! -f "$root/daemon/target/rollcall.jar" ] ||
    [ -n "$(find "$root/pom.xml" "$root/daemon/pom.xml" "$root/native-bridge/pom.xml" \
      "$root/daemon/src/main" "$root/native-bridge/src/main" \
      -newer "$root/daemon/target/rollcall.jar" -print -quit)" ]
}

build() {
  is_stale || return 0
  want_build_tools
  install_missing
  say "building, which takes a minute the first time"
  mvn -B -q -f "$root/pom.xml" -Dquick -Dmaven.test.skip=true -pl daemon -am package >&2 </dev/null ||
    die "the build failed; Maven's words are above."
}

# Unpacks packages, and those that they need and this machine lacks, under $ROLLCALL_PEERS.
unpack_peers() {
  absent=
  for package; do
    [ -e "$ROLLCALL_PEERS/unpacked/$package" ] || absent="$absent $package"
  done
  [ -n "$absent" ] || return 0
  if ! have apt-get; then
    say "this uses the programs in these packages, which must be installed:$absent"
    return 0
  fi
  say "unpacking under .cache, without installing:$absent"
  debs=$(mktemp -d)
  chmod 755 "$debs"
  mkdir -p "$debs/partial" "$ROLLCALL_PEERS/unpacked" "$ROLLCALL_PEERS/libraries"
  # shellcheck disable=SC2086 # One word for each package.
  apt_install --download-only --reinstall -o Dir::Cache::archives="$debs" $absent ||
    { rm -rf "$debs" && die "cannot download$absent."; }
  for deb in "$debs"/*.deb; do
    case ${deb##*/} in
      libc6_* | libc-bin_*) ;; # Must match this machine's loader.
      *) dpkg -x "$deb" "$ROLLCALL_PEERS" ;;
    esac
  done
  rm -rf "$debs"
  (cd "$ROLLCALL_PEERS/libraries" && find .. -path ../libraries -prune -o -name 'lib*.so*' -exec ln -sf -t . {} + 2>/dev/null) || true
  for package in $absent; do
    touch "$ROLLCALL_PEERS/unpacked/$package"
  done
}

unpack_demo_peers() {
  # shellcheck disable=SC2086 # One word for each package.
  unpack_peers $DEMO_PEERS "$@"
}

# Makes a minimal Debian with systemd under .cache. It holds, but has not installed, the packages that
# ours depends on and the given ones. It is this machine's release, from the mirror that apt uses.
make_debian() {
  tree=$root/.cache/debian
  wanted="$(sed -n 's/^Depends: //p' "$root/packaging/debian/control")$(printf ', %s' "$@")"
  [ ! -e "$tree.tar" ] || [ "$(cat "$tree.packages" 2>/dev/null)" != "$wanted" ] || return 0
  say "making a Debian under .cache to install the package on, which takes a few minutes"
  rm -rf "$tree"
  if [ -e "$tree.tar" ]; then
    mkdir "$tree"
    tar -C "$tree" -xf "$tree.tar"
  else
    suite=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
    # shellcheck disable=SC2016 # These are apt's own variables.
    mirror=$(apt-get indextargets --format '$(REPO_URI)' "Codename: $suite" | head -n 1)
    unshare --mount debootstrap --variant=minbase --include=systemd,systemd-sysv,dbus "$suite" "$tree" "$mirror" >/dev/null ||
      die "debootstrap failed."
  fi
  chroot "$tree" apt-get -qq update
  chroot "$tree" apt-get -qq satisfy -y --download-only --no-install-recommends "$wanted"
  tar -C "$tree" -cf "$tree.part" .
  rm -rf "$tree"
  mv "$tree.part" "$tree.tar"
  echo "$wanted" >"$tree.packages"
}
