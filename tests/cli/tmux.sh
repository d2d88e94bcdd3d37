# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For tests that need a terminal: a tmux server of the test's own, with one window.

terminal() {
	LC_ALL=C.UTF-8 tmux -u -f /dev/null -S "$SCRATCH/tmux${terminals:-0}" "$@"
}

stop_terminal() {
	terminal kill-server 2>/dev/null || true
}

teardown() {
	stop_terminal
}

# start_terminal COLUMNS ROWS COMMAND...
start_terminal() {
	require tmux
	stop_terminal
	terminals=$((${terminals:-0} + 1))
	rm -f ended
	cat >session <<-EOF
		trap : INT
		stty -g >modes-before
		$(printf '%q ' "${@:3}")
		status=\$?
		stty -g >modes-after
		echo \$status >ended
		exec sleep 60
	EOF
	terminal new-session -d -x "$1" -y "$2" bash session
}

press() {
	terminal send-keys -- "$@"
}

# shows TEXT..., lacks TEXT: both leave the screen in the file `screen`.
shows() {
	local text
	terminal capture-pane -p -J | sed 's/ *$//' >screen
	for text; do
		[[ $(<screen) == *"$text"* ]] || return 1
	done
}

lacks() {
	! shows "$1"
}

# A frame may be caught half drawn, so it is read once more.
see() {
	trap 'cat screen; teardown' EXIT
	wait_until 20 shows "$@"
	shows
}

# expect_ended STATUS: the command has ended so, and has left the terminal as it found it.
expect_ended() {
	wait_until 40 test -s ended
	expect_equal "$(<ended)" "$1" "the exit status"
	expect_same_files modes-before modes-after
	wait_until 10 is_plain
}

is_plain() {
	[[ $(terminal display-message -p '#{alternate_on} #{cursor_flag} #{keypad_flag}') == '0 1 0' ]]
}
