/* What is particular to files on Windows: their names, attributes and locks. */
#include "shape/shape_support.h"

#include "platform/file.h"
#include "platform/user.h"

#include <errno.h>
#include <windows.h>

static const char bytes[] = "1\r\n2\n\x1A after the end of a text";

static void assert_holds(const char *path, const char *expected) {
    char found[sizeof bytes + 1];
    size_t count = 0;
    bloch_input_file file;
    bloch_file_facts facts;
    assert_int_equal(bloch_inspect_file(path, &facts), 0);
    assert_true(facts.kind == BLOCH_REGULAR_FILE && facts.size == strlen(expected));
    assert_int_equal(bloch_open_file(path, &file), 0);
    assert_int_equal(bloch_read_file(file, found, sizeof found, &count), 0);
    bloch_close_file(file);
    assert_int_equal(count, strlen(expected));
    assert_memory_equal(found, expected, count);
}

static void names_in_any_script_and_bytes_are_kept(void **state) {
    (void)state;
    const char *path = scratch_path("脉冲 Ωμέγα 🧲.txt");
    assert_int_equal(bloch_replace_file(path, "old", 3), 0);
    assert_int_equal(bloch_replace_file(path, bytes, strlen(bytes)), 0);
    assert_holds(path, bytes);
    assert_int_equal(remove(path), 0);
}

/* As a program gets it from its command line. */
static void a_name_in_the_code_page_is_understood(void **state) {
    (void)state;
    char narrow[MAX_PATH];
    BOOL is_lossy = FALSE;
    const char *path = save_as("für.txt", bytes);
    assert_true(
        WideCharToMultiByte(CP_ACP, 0, wide_name(path), -1, narrow, MAX_PATH, NULL, &is_lossy));
    assert_false(is_lossy);
    assert_string_not_equal(narrow, path);
    assert_holds(narrow, bytes);
    assert_int_equal(remove(path), 0);
}

static void a_path_may_pass_260_characters(void **state) {
    (void)state;
    char name[251] = "";
    const char *path = scratch_path(memset(name, 'a', sizeof name - 1));
    assert_int_equal(bloch_replace_file(path, bytes, strlen(bytes)), 0);
    assert_holds(path, bytes);
    wchar_t full[1024] = L"\\\\?\\";
    assert_true(GetFullPathNameW(wide_name(path), 1000, full + wcslen(full), NULL) > MAX_PATH);
    assert_true(DeleteFileW(full));
}

static void a_file_that_cannot_be_replaced_stays_and_no_draft_does(void **state) {
    (void)state;
    assert_int_equal(mkdir(scratch_path("folder"), 0), 0);
    const char *path = save_as("folder\\kept", "old");
    const HANDLE lock =
        CreateFileW(wide_name(path), GENERIC_READ, FILE_SHARE_READ, NULL, OPEN_EXISTING, 0, NULL);
    assert_int_equal(bloch_replace_file(path, "new", 3), EBUSY);
    assert_true(CloseHandle(lock));
    assert_true(SetFileAttributesW(wide_name(path), FILE_ATTRIBUTE_READONLY));
    assert_int_equal(bloch_replace_file(path, "new", 3), EACCES);
    assert_true(SetFileAttributesW(wide_name(path), FILE_ATTRIBUTE_NORMAL));
    assert_holds(path, "old");
    assert_int_equal(remove(path), 0);
    assert_int_equal(bloch_replace_file(scratch_path("folder/absent/a"), "new", 3), ENOENT);
    assert_int_equal(rmdir(scratch_path("folder")), 0);
}

static void a_shape_is_named_without_its_folders(void **state) {
    (void)state;
    assert_string_equal(bloch_file_name("C:\\a.b/c\\sinc.exc"), "sinc.exc");
    assert_string_equal(bloch_file_name("C:\\a.b\\c/sinc"), "sinc");
}

static void the_home_folder_is_the_profile(void **state) {
    (void)state;
    char folder[32];
    assert_true(unsetenv("HOME") == 0 && _wputenv(L"USERPROFILE=C:\\Users\\李") == 0);
    assert_true(bloch_home_folder("", folder, sizeof folder));
    assert_string_equal(folder, "C:\\Users\\李");
    assert_false(bloch_home_folder("", folder, 4) ||
                 bloch_home_folder("other", folder, sizeof folder));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_in_any_script_and_bytes_are_kept),
        cmocka_unit_test(a_name_in_the_code_page_is_understood),
        cmocka_unit_test(a_path_may_pass_260_characters),
        cmocka_unit_test(a_file_that_cannot_be_replaced_stays_and_no_draft_does),
        cmocka_unit_test(a_shape_is_named_without_its_folders),
        cmocka_unit_test(the_home_folder_is_the_profile),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
