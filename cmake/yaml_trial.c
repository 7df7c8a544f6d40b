/* If this links, libyaml is whole and fits the compiler. */
#include <yaml.h>

int main(void) {
    yaml_parser_t parser;
    return !yaml_parser_initialize(&parser);
}
