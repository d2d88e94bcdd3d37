// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "base/format.h"
#include "base/memory.h"
#include "base/parse.h"
#include "cli/command.h"

#define MAX_OPTIONS 128

static const struct option_spec *find_option(const struct command *command, const char *name,
					     struct error *error)
{
	const char *names[MAX_OPTIONS + 1] = { "help" }, *nearest;
	size_t count = 1;

	for (const struct option_group *const *group = command->groups; *group; group++) {
		for (const struct option_spec *spec = (*group)->options; spec->name; spec++) {
			if (!strcmp(spec->name, name))
				return spec;
			if (count < MAX_OPTIONS)
				names[count++] = spec->name;
		}
	}
	nearest = nearest_name(name, names);
	if (nearest)
		error_set(error, EXIT_BAD_INPUT, "%s has no option '--%.100s'; did you mean --%s?",
			  command->name, name, nearest);
	else
		error_set(error, EXIT_BAD_INPUT,
			  "%s has no option '--%.100s'; see 'llcbench %s --help'", command->name,
			  name, command->name);
	return NULL;
}

/* Takes the option at **argv, and moves *argv on to its value if that is the next word. */
static int take_option(struct args *args, char ***argv, struct error *error)
{
	const char *word = **argv + 2, *value = strchr(word, '=');
	char *name = must_have(strndup(word, strcspn(word, "=")));
	const struct option_spec *spec = find_option(args->command, name, error);

	free(name);
	if (!spec)
		return -1;
	if (value && !spec->value)
		return bad_input(error, "'%.100s': --%s takes no value", **argv, spec->name);
	if (value)
		value++;
	else if (!spec->value)
		value = "";
	else if ((*argv)[1] && strncmp((*argv)[1], "--", 2) != 0)
		value = *++*argv;
	else
		return bad_input(error, "--%s needs a value; write --%s %s", spec->name, spec->name,
				 spec->value);
	args->options[args->option_count++] = (struct given_option){ spec->name, value };
	return 0;
}

static int take_operand(struct args *args, char *word, struct error *error)
{
	if (!args->command->operands)
		return bad_input(
			error,
			"'%.100s' is not an option; each value follows its own flag (see 'llcbench %s --help')",
			word, args->command->name);
	args->operands[args->operand_count++] = word;
	return 0;
}

int args_parse(const struct command *command, char **argv, struct args *args, struct error *error)
{
	bool only_operands = false;
	size_t count = 0;
	int failed = 0;

	while (argv[count])
		count++;
	*args = (struct args){ .command = command };
	args->options = xcalloc(count, sizeof(*args->options));
	args->operands = xcalloc(count + 1, sizeof(*args->operands));
	for (; *argv && !failed; argv++) {
		if (only_operands || **argv != '-' || !strcmp(*argv, "-"))
			failed = take_operand(args, *argv, error);
		else if (!strcmp(*argv, "--"))
			only_operands = true;
		else if (!strcmp(*argv, "--help") || !strcmp(*argv, "-h"))
			args->help = true;
		else if (!strcmp(*argv, "--version"))
			args->version = true;
		else if ((*argv)[1] == '-')
			failed = take_option(args, &argv, error);
		else
			failed = bad_input(
				error,
				"'%.100s' is not an option; they start with two dashes (see 'llcbench %s --help')",
				*argv, command->name);
	}
	return failed;
}

void args_free(struct args *args)
{
	free(args->options);
	free(args->operands);
}

size_t args_count(const struct args *args, const char *name)
{
	size_t count = 0;

	for (size_t i = 0; i < args->option_count; i++)
		count += !strcmp(args->options[i].name, name);
	return count;
}

const char *args_nth(const struct args *args, const char *name, size_t index)
{
	for (size_t i = 0; i < args->option_count; i++) {
		if (!strcmp(args->options[i].name, name) && !index--)
			return args->options[i].value;
	}
	return NULL;
}

const char *args_get(const struct args *args, const char *name)
{
	return args_nth(args, name, args_count(args, name) - 1);
}

int args_number(const struct args *args, const char *name, uint64_t least, uint64_t most,
		uint64_t *value, struct error *error)
{
	const char *text = args_get(args, name);

	if (text && parse_count(text, least, most, value, error))
		return error_context(error, "--%s", name);
	return 0;
}

int args_choice(const struct args *args, const char *name, const char *const *names,
		unsigned int *index, struct error *error)
{
	const char *text = args_get(args, name);

	if (text && parse_choice(text, names, index, error))
		return error_context(error, "--%s", name);
	return 0;
}

static void append_word(char **line, char joint, const char *text)
{
	char *word = as_shell_word(text);

	xappend(line, "%c%s", joint, word);
	free(word);
}

char *args_command_line(const struct args *args)
{
	char *line = xasprintf("llcbench %s", args->command->name);

	for (size_t i = 0; i < args->option_count; i++) {
		const char *value = args->options[i].value;

		xappend(&line, " --%s", args->options[i].name);
		if (*value)
			append_word(&line, strncmp(value, "--", 2) ? ' ' : '=', value);
	}
	if (args->operand_count)
		xappend(&line, " --");
	for (size_t i = 0; i < args->operand_count; i++)
		append_word(&line, ' ', args->operands[i]);
	return line;
}
