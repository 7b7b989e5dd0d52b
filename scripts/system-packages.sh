#!/bin/sh
# Installs the Debian packages that are missing where it may, and otherwise names the command.
set -eu
python=${1:-python3}

if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
    echo "crmspec needs Python 3.11 or newer. Name one: make PYTHON=python3.12" >&2
    exit 1
fi
if ! command -v dpkg-query >/dev/null; then
    command -v pdftotext >/dev/null ||
        echo "The PDF needs Pango, and the tests Poppler and SoftHSM. On macOS: brew install pango poppler softhsm" >&2
    exit 0
fi

wanted="libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 poppler-utils git softhsm2"
"$python" -c 'import ensurepip' 2>/dev/null || wanted="$wanted python3-venv"
missing=""
for package in $wanted; do
    dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q "ok installed" || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if [ "$(id -u)" = 0 ]; then
    as_root=""
elif sudo -n true 2>/dev/null; then
    as_root="sudo -n"
else
    echo "Some system packages are missing. Install them, then try again:" >&2
    echo "    sudo apt-get install$missing" >&2
    exit 1
fi
$as_root apt-get update -qq
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
