// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/output.h"

static char *temporary_name(const char *target)
{
	char *copy = xstrdup(target);
	char *name = xasprintf("%s/.llcbench-%d-%p", dirname(copy), getpid(), (const void *)target);

	free(copy);
	return name;
}

static int create_named(struct output *output)
{
	free(output->temporary);
	output->temporary = temporary_name(output->target);
	return open(output->temporary, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
}

static int open_beside(struct output *output)
{
	char *copy = xstrdup(output->target);
	int fd = -1;

	/* An unnamed file gets its name through /proc. */
	if (!access("/proc/self/fd", X_OK))
		fd = open(dirname(copy), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
	free(copy);
	if (fd >= 0)
		return fd;
	fd = create_named(output);
	output->unlinked = fd >= 0 && !unlink(output->temporary);
	return fd;
}

static int open_file(struct output *output)
{
	struct stat old;
	bool exists = !stat(output->path, &old);

	if (exists ? !S_ISREG(old.st_mode) : errno != ENOENT || !*output->path)
		return open(output->path, O_WRONLY | O_CLOEXEC);
	if (exists && access(output->path, W_OK))
		return -1;
	output->target = exists ? realpath(output->path, NULL) : xstrdup(output->path);
	output->mode = exists ? old.st_mode & 0777 : 0;
	return output->target ? open_beside(output) : -1;
}

int output_open(struct output *output, const char *path, struct error *error)
{
	int fd;

	*output = (struct output){ .stream = stdout };
	if (!path || !strcmp(path, "-") || !strcmp(path, "/dev/stdout"))
		return 0;
	output->path = path;
	fd = open_file(output);
	output->stream = fd < 0 ? NULL : must_have(fdopen(fd, "w"));
	if (output->stream)
		return 0;
	error_set(error, EXIT_BAD_INPUT,
		  "cannot write '%s': %s; name a file in a folder that you can write to", path,
		  strerror(errno));
	output_discard(output);
	return -1;
}

/* Leaves the stream on the copy. */
static int copy_to_named(struct output *output)
{
	FILE *from = output->stream;
	int fd = create_named(output);
	char data[BUFSIZ];
	ssize_t got;
	off_t at = 0;

	if (fd < 0)
		return -1;
	output->stream = must_have(fdopen(fd, "w"));
	while ((got = pread(fileno(from), data, sizeof(data), at)) > 0 &&
	       fwrite(data, got, 1, output->stream))
		at += got;
	fclose(from);
	return got || fflush(output->stream) ? -1 : 0;
}

static int take_name(struct output *output)
{
	char link[64];

	if (output->unlinked && copy_to_named(output))
		return -1;
	if (output->mode)
		fchmod(fileno(output->stream), output->mode);
	if (fsync(fileno(output->stream)))
		return -1;
	if (!output->temporary) {
		snprintf(link, sizeof(link), "/proc/self/fd/%d", fileno(output->stream));
		output->temporary = temporary_name(output->target);
		if (linkat(AT_FDCWD, link, AT_FDCWD, output->temporary, AT_SYMLINK_FOLLOW))
			return -1;
	}
	return rename(output->temporary, output->target);
}

/* While the file has its temporary name, a signal would leave that behind. */
static int put_in_place(struct output *output)
{
	sigset_t all, before;
	int failed, cause;

	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, &before);
	failed = take_name(output);
	cause = errno;
	if (failed && output->temporary)
		unlink(output->temporary);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	errno = cause;
	return failed;
}

int output_commit(struct output *output, struct error *error)
{
	/* An earlier write may have failed; errno is then all that is left of its cause. */
	bool failed = fflush(output->stream) || ferror(output->stream) ||
		      (output->target && put_in_place(output));

	if (failed && output->path)
		error_set(error, EXIT_FAILED, "cannot write '%s': %s%s", output->path,
			  strerror(errno), output->target ? "; any earlier file is unchanged" : "");
	else if (failed)
		error_set(error, EXIT_FAILED, "cannot write to standard output: %s",
			  strerror(errno));
	output_discard(output);
	return failed ? -1 : 0;
}

void output_discard(struct output *output)
{
	if (output->stream && output->stream != stdout)
		fclose(output->stream);
	if (output->temporary)
		unlink(output->temporary);
	free(output->temporary);
	free(output->target);
	*output = (struct output){ NULL };
}
