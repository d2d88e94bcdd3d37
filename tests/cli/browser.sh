# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For tests that open a report in headless Chromium. CHROMIUM names another browser of its family.

browser() {
	local flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-sync
		--disable-background-networking --disable-component-update --enable-logging=stderr
		"--window-size=1100,800" "--user-data-dir=$SCRATCH/profile")
	require "${CHROMIUM:-chromium}"
	((EUID)) || flags+=(--no-sandbox)
	"${CHROMIUM:-chromium}" "${flags[@]}" "$@" 2>browser.log
}

# look_at PAGE: leaves report_probe.js's findings in seen.json, the text in `text`, and the console
# in `console`.
look_at() {
	{ cat "$1" && echo '<script>' && cat "$ROOT/tests/cli/report_probe.js" && echo '</script>'; } >probed.html
	browser --dump-dom "file://$SCRATCH/probed.html" >dom
	grep CONSOLE browser.log >console || true
	sed -n 's/.*>seen:\([^<]*\)<.*/\1/p' dom | base64 -d >seen.json
	[[ -s seen.json ]] || fail "the page did not finish: $(<console)"
	json .text seen.json >text
}

expect_seen() {
	expect_json "$1" "${2-true}" seen.json
}

# open_page PAGE: also checks what holds for every page.
open_page() {
	look_at "$1"
	expect_equal "$(<console)" "" "the console"
	expect_lacks text undefined NaN null Infinity '[object' 'could not be drawn'
	expect_seen '.charts | length > 0 and all(.inked > 50 and .x != "" and .y != "")'
	expect_seen .overflows false
}
