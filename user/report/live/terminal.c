// SPDX-License-Identifier: GPL-2.0-only
#include <locale.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "base/format.h"
#include "base/memory.h"
#include "report/live/terminal.h"

/* A signal that comes just before poll() does not wake it, so no wait is longer than this. */
#define LONGEST_WAIT_MS 250
#define ESCAPE_WAIT_MS 50

static const int ending_signals[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT };
static const short core_colours[] = { COLOR_CYAN, COLOR_YELLOW, COLOR_GREEN, COLOR_MAGENTA };

#define ALARM_PAIR ((short)ARRAY_SIZE(core_colours) + 1)

static struct {
	SCREEN *screen;
	FILE *keyboard;
	bool coloured, gone;
	struct sigaction actions[ARRAY_SIZE(ending_signals)];
} terminal;

static volatile sig_atomic_t caught;

static void catch_signal(int number)
{
	caught = number;
}

int terminal_check(struct error *error)
{
	if (isatty(STDOUT_FILENO))
		return 0;
	return bad_input(
		error,
		"--live needs a terminal, and standard output is not one; keep results with --output FILE, or slots with --timeline FILE");
}

static void start_colours(void)
{
	const char *refused = getenv("NO_COLOR");

	terminal.coloured = !(refused && *refused) && has_colors() && start_color() == OK &&
			    use_default_colors() == OK;
	if (!terminal.coloured)
		return;
	for (size_t i = 0; i < ARRAY_SIZE(core_colours); i++)
		init_pair((short)(i + 1), core_colours[i], -1);
	init_pair(ALARM_PAIR, COLOR_RED, -1);
}

static void catch_signals(void)
{
	struct sigaction action = { .sa_handler = catch_signal };

	for (size_t i = 0; i < ARRAY_SIZE(ending_signals); i++) {
		sigaction(ending_signals[i], NULL, &terminal.actions[i]);
		if (terminal.actions[i].sa_handler != SIG_IGN)
			sigaction(ending_signals[i], &action, NULL);
	}
}

/* For exit(), which a failed allocation calls. */
static void leave_screen(void)
{
	if (terminal.screen)
		endwin();
}

int terminal_open(struct error *error)
{
	const char *type = getenv("TERM");

	/* Standard input may be a trace. */
	terminal.keyboard = isatty(STDIN_FILENO) ? stdin : fopen("/dev/tty", "re");
	if (!terminal.keyboard)
		return bad_input(error, "--live needs a keyboard; run it from a terminal's shell");
	catch_signals();
	setlocale(LC_CTYPE, "");
	terminal.screen = newterm(NULL, stdout, terminal.keyboard);
	if (!terminal.screen || !tigetstr("cup")) {
		terminal_close();
		return bad_input(
			error,
			"--live cannot draw on a terminal of type '%.100s'; set TERM to one such as xterm",
			type ? type : "");
	}
	atexit(leave_screen);
	cbreak();
	noecho();
	keypad(stdscr, true);
	nodelay(stdscr, true);
	set_escdelay(ESCAPE_WAIT_MS);
	curs_set(0);
	start_colours();
	return 0;
}

void terminal_close(void)
{
	leave_screen();
	if (terminal.screen)
		delscreen(terminal.screen);
	terminal.screen = NULL;
	if (terminal.keyboard != stdin)
		fclose(terminal.keyboard);
	setlocale(LC_CTYPE, "C");
	for (size_t i = 0; i < ARRAY_SIZE(ending_signals); i++)
		sigaction(ending_signals[i], &terminal.actions[i], NULL);
	/* The handlers that ncurses left would bring its screen back. */
	signal(SIGTSTP, SIG_DFL);
	signal(SIGWINCH, SIG_DFL);
	if (caught)
		raise(caught);
}

bool terminal_interrupted(void)
{
	return caught || terminal.gone;
}

int terminal_key(int ms)
{
	struct pollfd keyboard = { .fd = fileno(terminal.keyboard), .events = POLLIN };
	int key = getch();

	while (key == ERR && !terminal_interrupted()) {
		int wait = ms < 0 || ms > LONGEST_WAIT_MS ? LONGEST_WAIT_MS : ms;

		if (poll(&keyboard, 1, wait) > 0 && (keyboard.revents & ~POLLIN))
			terminal.gone = true;
		key = getch();
		if (ms == wait)
			break;
		if (ms > 0)
			ms -= wait;
	}
	return key;
}

attr_t core_style(uint32_t core)
{
	return terminal.coloured ? COLOR_PAIR(core % ARRAY_SIZE(core_colours) + 1) : A_NORMAL;
}

attr_t alarm_style(void)
{
	return A_BOLD | A_REVERSE | (terminal.coloured ? COLOR_PAIR(ALARM_PAIR) : A_NORMAL);
}

int put(struct box area, int row, int column, attr_t style, const char *format, ...)
{
	char text[1024], *printable;
	va_list arguments;
	int length;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	printable = as_printable(text);
	length = (int)strcspn(printable, "\n");
	if (row < area.rows && column >= 0 && column < area.width) {
		attrset(style);
		mvaddnstr(area.top + row, area.left + column, printable,
			  length < area.width - column ? length : area.width - column);
		attrset(A_NORMAL);
	}
	free(printable);
	return column + length;
}

void put_wrapped(struct box area, attr_t style, const char *text)
{
	for (int row = 0; *text && row < area.rows; row++) {
		int length = (int)strlen(text);

		if (length > area.width) {
			const char *space = memrchr(text, ' ', (size_t)area.width + 1);

			length = space ? (int)(space - text) : area.width;
		}
		put(area, row, 0, style, "%.*s", length, text);
		text += length;
		text += *text == ' ';
	}
}
