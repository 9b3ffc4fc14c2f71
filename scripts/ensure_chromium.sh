#!/bin/sh
# The browser tests use the machine's Chromium or Chrome. Where there is none, install Debian's if
# that needs no password; otherwise Selenium downloads a browser of its own when the tests start.
have() { command -v "$1" >/dev/null 2>&1; }

if have google-chrome || have google-chrome-stable || have chromium-browser; then exit 0; fi
if have chromium && have chromedriver; then exit 0; fi

# Ubuntu's package of the same name is a snap, which does not run in a container.
if have apt-get && grep -qs '^ID=debian' /etc/os-release; then
    [ "$(id -u)" = 0 ] && as_root= || as_root="sudo -n"
    $as_root apt-get update -qq &&
        $as_root env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends chromium chromium-driver &&
        exit 0
fi
echo "No Chromium with its driver was found, so Selenium will fetch what is missing."
