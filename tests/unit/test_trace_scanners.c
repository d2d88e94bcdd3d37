// SPDX-License-Identifier: GPL-2.0-only
/* Each scanner against the parsers that define the formats, on sound and on damaged lines. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/unit.h"
#include "workload/trace/fast.h"

#define LINES 24
#define LINE_ROOM 40
#define ROOM (LINES * 32)
#define ROUNDS 10000
#define GUARD 0x5a5a5a5a5a5a5a5aULL

struct sample {
	enum trace_format format;
	uint32_t line_bytes;
	size_t size;
	char padded[WINDOW_MARGIN + LINES * LINE_ROOM + WINDOW_MARGIN];
};

static uint64_t below(uint64_t limit)
{
	static uint64_t state;

	state = state * 6364136223846793005ULL + 1442695040888963407ULL;
	return (state >> 32) % limit;
}

static uint64_t any_address(void)
{
	return (below(1ULL << 32) << 32 | below(1ULL << 32)) >> below(64);
}

/* With @usual, only what every scanner must take. */
static int write_line(char *text, enum trace_format format, unsigned int style, bool usual)
{
	static const char *const starts[] = { "I  ", " L ", " S ", " M " };
	uint64_t address = usual || below(40) ? any_address() >> usual : ~below(200);
	unsigned int size = usual || below(20) ? 1 + below(32) : below(130);
	const char *feed = style & 1 ? "\r\n" : "\n", *prefix = style & 2 ? "0x" : "";
	int digits = style & 4 ? 8 : 1;
	char hex[24];

	snprintf(hex, sizeof(hex), style & 8 ? "%s%0*" PRIX64 : "%s%0*" PRIx64, prefix, digits,
		 address);
	if (format == TRACE_DIN)
		return sprintf(text, "%d %s%s",
			       (int)below(below(20) ? 3 :
					  usual	    ? 4 :
						      7),
			       hex, feed);
	if (format == TRACE_XDIN)
		return sprintf(text, "%c %s %x%s", "rwimRWIMcv"[below(usual ? 8 : 10)], hex, size,
			       feed);
	return sprintf(text, "%s%s,%u%s", starts[below(4)], hex, size, feed);
}

static void damage(char *text, size_t *size)
{
	static const char likely_bytes[] = " ,\n\r0019afAFgx/:@G`";
	size_t at = below(*size), kind = below(3);

	if (kind == 0) {
		memmove(text + at, text + at + 1, --*size - at);
		return;
	}
	if (kind == 1)
		memmove(text + at + 1, text + at, (*size)++ - at);
	text[at] = below(2) ? likely_bytes[below(sizeof(likely_bytes))] : (char)below(256);
}

static void make_sample(struct sample *sample, bool usual)
{
	char *text = sample->padded + WINDOW_MARGIN;
	unsigned int style = below(2) ? 4 : below(16);

	*sample = (struct sample){ .format = below(3), .line_bytes = 64 };
	/* What lies outside the window must not count. */
	for (size_t i = 0; i < sizeof(sample->padded); i++)
		sample->padded[i] = "0 1\n"[i % 4];
	for (size_t i = 0; i < LINES; i++)
		sample->size += write_line(text + sample->size, sample->format, style, usual);
	if (usual)
		return;
	sample->line_bytes = 4U << below(11);
	for (size_t i = below(4); i; i--)
		damage(text, &sample->size);
	sample->size -= below(LINE_ROOM);
}

static size_t expand(const struct record *record, uint32_t line_bytes, uint64_t *out)
{
	size_t count = 0;

	for (unsigned int i = 0; i < record->count; i++) {
		struct reference reference = record->reference[i];
		uint64_t line = reference.first / line_bytes;

		out[count++] = llc_access(reference.first, reference.kind);
		while (line++ < reference.last / line_bytes)
			out[count++] = llc_access(line * line_bytes, reference.kind);
	}
	return count;
}

/* Parses the sample's first @lines, which must be records and must end at @end. */
static size_t parse_carefully(const struct sample *sample, size_t lines, const char *end,
			      uint64_t *out)
{
	const char *at = sample->padded + WINDOW_MARGIN;
	size_t count = 0;

	for (; lines; lines--) {
		const char *feed = memchr(at, '\n', end - at);
		char copy[LINES * LINE_ROOM] = "";
		struct line line = { copy, copy, 0 };
		struct record record;

		assert_non_null(feed);
		line.end = mempcpy(copy, at, feed - at - (feed[-1] == '\r'));
		if (parse_record(sample->format, &line, &record) != RECORD_OK || !record.count)
			fail_msg("the scanner took '%s'", copy);
		count += expand(&record, sample->line_bytes, out + count);
		at = feed + 1;
	}
	assert_ptr_equal(at, end);
	return count;
}

static size_t check_sample(scanner *scan_with, const struct sample *sample, size_t room)
{
	const char *text = sample->padded + WINDOW_MARGIN;
	uint64_t fast[ROOM + 1], careful[ROOM];
	struct scan scan = { text, text + sample->size, fast, fast + room, sample->line_bytes };
	size_t lines;

	fast[room] = GUARD;
	lines = scan_with(&scan, sample->format);
	assert_true(fast[room] == GUARD && scan.out <= scan.out_end && scan.at <= scan.end);
	assert_int_equal(scan.out - fast, parse_carefully(sample, lines, scan.at, careful));
	assert_memory_equal(fast, careful, (scan.out - fast) * sizeof(*fast));
	return lines;
}

static void check_scanner(scanner *scan_with, const char *needs)
{
	struct sample sample;

	if (!scan_with) {
		print_message("this CPU has no %s\n", needs);
		skip();
		return;
	}
	for (unsigned int round = 0; round < ROUNDS; round++) {
		make_sample(&sample, true);
		assert_int_equal(check_sample(scan_with, &sample, ROOM), LINES);
		make_sample(&sample, false);
		check_sample(scan_with, &sample, below(4) ? ROOM : below(40));
	}
}

TEST(portable_scanner_equals_the_parsers)
{
	check_scanner(scan_portable, "");
}

TEST(avx2_scanner_equals_the_parsers)
{
	check_scanner(vector_scanner(), "AVX2");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(portable_scanner_equals_the_parsers),
		cmocka_unit_test(avx2_scanner_equals_the_parsers),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
