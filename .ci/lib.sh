# shellcheck shell=bash
# What the steps share: a scratch folder, and installers that skip what is already there.

export CI_CACHE="${CI_CACHE:-$PWD/target/ci}"
export PATH="$CI_CACHE/venv/bin:$CI_CACHE/bin:$PATH"
mkdir -p "$CI_CACHE/bin"

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

need_debian() {
    local package missing=()
    for package in "$@"; do
        dpkg -s "$package" >/dev/null 2>&1 || missing+=("$package")
    done
    [ "${#missing[@]}" = 0 ] && return
    if [ ! -e "$CI_CACHE/apt-updated" ]; then
        as_root apt-get update -qq
        touch "$CI_CACHE/apt-updated"
    fi
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

need_python() {
    [ -d "$CI_CACHE/venv" ] || python3 -m venv "$CI_CACHE/venv"
    "$CI_CACHE/venv/bin/pip" install --quiet --disable-pip-version-check "$@"
}
