// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "workload/trace/lackey.h"

#define LOG_FD_FROM 100 /* clear of those that programs and scripts choose for themselves */
#define PIPE_BYTES (1 << 20)
#define GATHER_MS 2
#define GRACE_NS (2 * NS_PER_SECOND)

static const char *const valgrind_words[] = {
	"valgrind",	 "--command-line-only=yes", /* not ~/.valgrindrc */
	"--tool=lackey", "--trace-mem=yes",	    "--child-silent-after-fork=yes", "--vgdb=no",
	"--quiet",
};

/* In the child. Returns only on failure. */
static void become_valgrind(char *const *command, int log, bool spare_stdout)
{
	size_t count = 0, fixed = ARRAY_SIZE(valgrind_words);
	int fd = fcntl(log, F_DUPFD, LOG_FD_FROM);
	char **words;

	while (command[count])
		count++;
	words = xcalloc(fixed + 2 + count + 1, sizeof(*words));
	memcpy(words, valgrind_words, sizeof(valgrind_words));
	words[fixed] = xasprintf("--log-fd=%d", fd < 0 ? dup(log) : fd);
	words[fixed + 1] = "--";
	memcpy(words + fixed + 2, command, count * sizeof(*words));
	signal(SIGPIPE, SIG_DFL);
	signal(SIGXFSZ, SIG_DFL);
	prctl(PR_SET_PDEATHSIG, SIGTERM);
	if (!spare_stdout || dup2(STDERR_FILENO, STDOUT_FILENO) >= 0)
		execvp(words[0], words);
}

/* Returns 0, or the errno of what failed in either process. */
static int spawn(struct lackey *lackey, char *const *command, int log, bool spare_stdout)
{
	int report[2], cause = 0;

	if (pipe2(report, O_CLOEXEC))
		return errno;
	/* If the caller ignores it, the program's exit status would be lost. */
	signal(SIGCHLD, SIG_DFL);
	lackey->pid = fork();
	if (!lackey->pid) {
		become_valgrind(command, log, spare_stdout);
		cause = errno;
		_exit(write(report[1], &cause, sizeof(cause)) < 0);
	}
	if (lackey->pid < 0)
		cause = errno;
	close(report[1]);
	if (TEMP_FAILURE_RETRY(read(report[0], &cause, sizeof(cause))) > 0)
		waitpid(lackey->pid, NULL, 0);
	close(report[0]);
	return cause;
}

int lackey_start(struct lackey *lackey, char *const *command, bool spare_stdout,
		 struct error *error)
{
	int log[2], cause;

	if (pipe2(log, O_CLOEXEC))
		return run_failed(error, "cannot make a pipe: %s", strerror(errno));
	fcntl(log[0], F_SETPIPE_SZ, PIPE_BYTES);
	fcntl(log[0], F_SETFL, O_NONBLOCK);
	*lackey = (struct lackey){ .log = log[0] };
	cause = spawn(lackey, command, log[1], spare_stdout);
	close(log[1]);
	if (!cause)
		return 0;
	close(log[0]);
	return run_failed(error, "cannot run valgrind: %s%s", strerror(cause),
			  cause == ENOENT ? "; install the package valgrind" : "");
}

/* The page faults of the children that it waited for: field 11, counted past the name's ')'. */
static bool had_children(pid_t pid)
{
	char path[32], text[512] = "", *at;
	FILE *file;

	snprintf(path, sizeof(path), "/proc/%d/stat", pid);
	file = fopen(path, "re");
	if (!file)
		return false;
	at = fgets(text, sizeof(text), file) ? strrchr(text, ')') : NULL;
	fclose(file);
	for (unsigned int field = 2; at && field < 11; field++)
		at = strchr(at + 1, ' ');
	return at && at[1] != '0';
}

static bool has_ended(struct lackey *lackey)
{
	siginfo_t info = { 0 };

	if (lackey->ended)
		return true;
	if (!waitid(P_PID, lackey->pid, &info, WEXITED | WNOHANG | WNOWAIT) && !info.si_pid)
		return false;
	lackey->had_children = had_children(lackey->pid);
	waitpid(lackey->pid, &lackey->status, 0);
	lackey->ended = true;
	return true;
}

/*
 * Returns what is in the pipe, after a pause if that is little: lackey writes line by line, and to
 * wake for each line would slow both processes.
 */
static ssize_t gather(struct lackey *lackey, char *data, size_t size)
{
	ssize_t got = read(lackey->log, data, size);

	if (got < 0 && errno != EAGAIN)
		return -1;
	if (got < (ssize_t)size / 2)
		poll(NULL, 0, GATHER_MS);
	return got < 0 ? 0 : got;
}

ssize_t lackey_read(struct lackey *lackey, char *data, size_t size, struct error *error)
{
	/* The pipe's end tells nothing: a child may keep it open, and the program may close it. */
	for (;;) {
		bool ended = has_ended(lackey);
		ssize_t got = gather(lackey, data, size);

		if (got < 0)
			return run_failed(error, "cannot read valgrind's log: %s", strerror(errno));
		if (got || ended)
			return got;
	}
}

void lackey_stop(struct lackey *lackey)
{
	uint64_t deadline = now_ns() + GRACE_NS;
	char unwanted[16384];

	if (!has_ended(lackey))
		kill(lackey->pid, SIGTERM);
	while (!has_ended(lackey)) {
		if (now_ns() > deadline)
			kill(lackey->pid, SIGKILL);
		gather(lackey, unwanted, sizeof(unwanted));
	}
	close(lackey->log);
}
