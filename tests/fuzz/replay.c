// SPDX-License-Identifier: GPL-2.0-only
/* Runs a fuzz target on the named files, in builds without libFuzzer. */
#include <sys/stat.h>

#include "base/memory.h"
#include "fuzz/input.h"

static void replay(const char *path)
{
	FILE *file = fopen(path, "re");
	struct stat about;
	uint8_t *data;

	puts(path);
	fflush(stdout);
	require(file && !fstat(fileno(file), &about));
	data = xcalloc(about.st_size, 1);
	require(fread(data, 1, about.st_size, file) == (size_t)about.st_size);
	fclose(file);
	LLVMFuzzerTestOneInput(data, about.st_size);
	free(data);
}

int main(int argc, char **argv)
{
	for (int i = 1; i < argc; i++)
		replay(argv[i]);
	return 0;
}
