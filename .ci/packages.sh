# shellcheck shell=bash
# `install PACKAGE...` installs Debian packages. For the other scripts to source.

apt_get() {
    local sudo=
    [ "$(id -u)" = 0 ] || sudo=sudo
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get -qq "$@"
}

install() {
    apt_get update
    apt_get install -y --no-install-recommends "$@"
}
