/* The binary format. labels.bseq was written from labels.seq by Pulseq's toolbox. */
#include "support.h"

static unsigned char bytes[2048];
static size_t size;

static void load_bytes(void) {
    FILE *file = fopen(data_path("labels.bseq"), "rb");
    assert_non_null(file);
    size = fread(bytes, 1, sizeof bytes, file);
    assert_true(feof(file));
    fclose(file);
}

static size_t place_of(const void *part, size_t length) {
    const unsigned char *found = memmem(bytes, size, part, length);
    assert_non_null(found);
    return (size_t)(found - bytes);
}

/* Where the bytes after a section's code start. */
static size_t section(unsigned char code) {
    return place_of((unsigned char[]){code, 0, 0, 0, 255, 255, 255, 255}, 8) + 8;
}

static void set(size_t place, size_t width, uint64_t value) {
    for (size_t i = 0; i < width; i++) {
        bytes[place + i] = (unsigned char)(value >> 8 * i);
    }
}

static void check_same_list(bloch_list a, bloch_list b) {
    assert_int_equal(a.count, b.count);
    assert_memory_equal(a.data, b.data, a.count * sizeof *a.data);
}

static void binary_and_text_give_the_same(void **state) {
    (void)state;
    bloch_pulseq *text = load_pulseq(data_path("labels.seq"), 0, 0);
    bloch_pulseq *binary = load_pulseq(data_path("labels.bseq"), 0, 0);
    assert_string_equal(binary->version, "1.5.2");
    assert_true(same_sequence(text->seq, binary->seq));
    check_same_list(text->adc_times, binary->adc_times);
    check_same_list(text->pulse_times, binary->pulse_times);
    assert_string_equal(text->pulse_uses, binary->pulse_uses);
    assert_int_equal(binary->label_count, 2);
    for (size_t i = 0; i < 2; i++) {
        assert_string_equal(text->labels[i].name, binary->labels[i].name);
        check_same_list(text->labels[i].values, binary->labels[i].values);
    }
    assert_int_equal(binary->definition_count, text->definition_count);
    for (size_t i = 0; i < text->definition_count; i++) {
        assert_string_equal(text->definitions[i].key, binary->definitions[i].key);
        assert_string_equal(text->definitions[i].text, binary->definitions[i].text);
        assert_int_equal(text->definitions[i].number_count, binary->definitions[i].number_count);
    }
    bloch_free_pulseq(text);
    bloch_free_pulseq(binary);
}

static void integers_latin_1_and_custom_labels_are_kept(void **state) {
    (void)state;
    load_bytes();
    const size_t fov = place_of("FOV", 3) + 3;
    set(fov, 4, 6);
    bytes[fov + 4] = 'i';
    for (size_t i = 0; i < 6; i++) {
        set(fov + 5 + 4 * i, 4, (uint64_t)(2 - (int64_t)i));
    }
    static const unsigned char awkward[9] = {0xB5, 's', '\n', 'e', 'c', 'h', 'o', 0, 0};
    memcpy(bytes + place_of("spin echo", 9), awkward, sizeof awkward);
    set(section(11) + 12 + 12 + 8, 4, 24);
    bloch_pulseq *pulseq = load_pulseq(save_bytes(bytes, size), 0, 0);
    assert_string_equal(entry_named(pulseq->definitions, pulseq->definition_count, "FOV")->text,
                        "2 1 0 -1 -2 -3");
    assert_string_equal(entry_named(pulseq->definitions, pulseq->definition_count, "Name")->text,
                        "µs echo");
    assert_string_equal(pulseq->labels[1].name, "LABEL24");
    bloch_free_pulseq(pulseq);
}

/* Sets a field, and expects `blamed` as the byte. */
static void refuse_with(size_t place, size_t width, uint64_t value, size_t blamed,
                        const char *cause) {
    set(place, width, value);
    const char *path = save_bytes(bytes, size);
    bloch_pulseq *pulseq = NULL;
    bloch_error error = {0};
    char byte[32];
    snprintf(byte, sizeof byte, ", byte %zu: ", blamed);
    if (bloch_read_pulseq(path, NULL, &pulseq, &error) != BLOCH_ERROR_FILE ||
        strstr(error.message, path) == NULL || strstr(error.message, byte) == NULL ||
        strstr(error.message, cause) == NULL) {
        fail_msg("expected \"%s\" and \"%s\", got %s", byte, cause, error.message);
    }
    load_bytes();
}

static void a_count_must_fit_in_the_file(void **state) {
    (void)state;
    load_bytes();
    const size_t wide[] = {section(1), section(2),      section(3),
                           section(8), section(8) + 20, section(11) + 4};
    for (size_t i = 0; i < COUNT(wide); i++) {
        refuse_with(wide[i], 8, 1000, wide[i], "a count of 1000 does not fit");
        refuse_with(wide[i], 8, UINT64_C(1) << 62, wide[i], "does not fit");
        refuse_with(wide[i], 8, UINT64_MAX, wide[i], "a count of -1");
    }
    const size_t narrow[] = {section(1) + 8, place_of("FOV", 3) + 3, section(13) + 36,
                             section(14) + 16};
    for (size_t i = 0; i < COUNT(narrow); i++) {
        refuse_with(narrow[i], 4, INT32_MAX, narrow[i], "does not fit");
        refuse_with(narrow[i], 4, UINT32_MAX, narrow[i], "a count of -1");
    }
}

static void a_bad_value_is_refused_with_its_byte(void **state) {
    (void)state;
    load_bytes();
    const uint64_t not_a_number = UINT64_C(0x7FF8) << 48;
    refuse_with(16, 8, 4, 8, "version 1.4.2 is unknown");
    refuse_with(section(5) - 8, 1, 99, section(5) - 8, "unknown section code 0xFFFFFFFF00000063");
    refuse_with(section(5) - 1, 1, 0, section(5) - 8, "unknown section code");
    refuse_with(place_of("FOV", 3) + 7, 1, 'd', place_of("FOV", 3) + 7, "expected c, i or f");
    refuse_with(section(2) + 8, 8, UINT64_MAX, section(2) + 8, "duration: expected a whole number");
    refuse_with(section(2) + 16, 4, 9, section(2) + 8, "RF event 9 is missing");
    refuse_with(section(3) + 12, 8, not_a_number, section(3) + 12, "amplitude");
    refuse_with(section(8) + 28, 4, 0x7F800000, section(8) + 28, "shape sample");
    refuse_with(section(14) + 16, 4, 0, section(14) + 16, "num_chan");
    refuse_with(section(9) + 24, 4, 1, section(9) + 24, "already defined at byte");
}

/* Only the signature is not needed. */
static void a_cut_at_any_byte_is_refused(void **state) {
    (void)state;
    load_bytes();
    const size_t signature = place_of("\xFF\xFF\xFF\0\xFF\xFF\xFF\xFF", 8);
    for (size_t kept = 0; kept < size; kept++) {
        bloch_pulseq *pulseq = NULL;
        assert_int_equal(bloch_read_pulseq(save_bytes(bytes, kept), NULL, &pulseq, NULL),
                         kept == signature ? BLOCH_OK : BLOCH_ERROR_FILE);
        bloch_free_pulseq(pulseq);
    }
}

int main(void) {
    const struct CMUnitTest pulseq_binary[] = {
        cmocka_unit_test(binary_and_text_give_the_same),
        cmocka_unit_test(integers_latin_1_and_custom_labels_are_kept),
        cmocka_unit_test(a_count_must_fit_in_the_file),
        cmocka_unit_test(a_bad_value_is_refused_with_its_byte),
        cmocka_unit_test(a_cut_at_any_byte_is_refused),
    };
    return cmocka_run_group_tests(pulseq_binary, NULL, NULL);
}
