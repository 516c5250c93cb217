# Sourced by the other scripts.

# apt_install PACKAGE...: says what it installs, and fails where there is no apt.
apt_install() {
  command -v apt-get >/dev/null || return 1
  as_root=
  [ "$(id -u)" = 0 ] || as_root=sudo
  echo "Installing with apt: $*" >&2
  $as_root apt-get update -qq >&2 &&
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}
