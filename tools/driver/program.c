#include "driver/program.h"

#include "io/output.h"

static void print_program_help(const program *self)
{
    printf("%s\n\nUsage:\n", self->purpose);
    verb each;
    for (size_t i = 0; self->verb_at(i, &each); i++)
        printf("  %s %-8s %-19s %s\n", self->name, each.name, each.operands, each.summary);
    printf(
        "\nExamples:\n%s\n`%s VERB --help` lists a verb's options. --version shows the version.\n"
        "Exit status: 0; 1 for bad data or a failed run; 2 for a bad command line.\n",
        self->examples, self->name);
}

static void print_verb_help(const program *self, const verb *action)
{
    printf("Usage: %s %s %s [options]\n\n", self->name, action->name, action->operands);
    if (action->details)
        printf("%s", action->details);
    else
        printf("Writes %s.\n", action->summary);
    if (action->explain) {
        printf("\n");
        action->explain();
    }
    if (action->examples)
        printf("\nExamples:\n%s", action->examples);
    print_options(stdout, action->option_groups);
}

/* Returns `found`, or NULL. */
static const verb *find_verb(const program *self, const char *name, verb *found)
{
    for (size_t i = 0; self->verb_at(i, found); i++)
        if (strcmp(name, found->name) == 0)
            return found;
    return NULL;
}

static bool run_verb(const program *self, const verb *action, int count, char **words, pool *memory,
                     failure *why)
{
    settings given;
    if (!parse_options(&given, action->name, action->option_groups, count, words, memory, why))
        return false;
    if (given.help) {
        print_verb_help(self, action);
        return true;
    }
    if (given.operand_count < action->least_operands)
        return FAIL_USAGE(why, "%s needs %s", action->name, action->operands);
    if (given.operand_count > action->most_operands)
        return FAIL_USAGE(why, "%s takes %s, so \"%s\" is one too many", action->name,
                          action->operands, given.operands[action->most_operands]);
    if (given.max_memory)
        memory->limit = given.max_memory > memory->used ? given.max_memory : memory->used;
    return action->run(action, &given, memory, why);
}

static bool run_without_verb(const program *self, int argc, char **argv, failure *why)
{
    const char *word = argc > 1 ? argv[1] : "";
    verb each;
    if (strcmp(word, "--version") == 0) {
        printf("%s %s\n", self->name, rf_version());
        return true;
    }
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0) {
        const verb *topic = argc > 2 ? find_verb(self, argv[2], &each) : NULL;
        if (topic)
            print_verb_help(self, topic);
        else
            print_program_help(self);
        return true;
    }
    if (*word)
        failure_set(why, EXIT_BAD_USAGE, "\"%s\" is not a verb; start with one of", word);
    else
        failure_set(why, EXIT_BAD_USAGE, "start with a verb, one of");
    for (size_t i = 0; self->verb_at(i, &each); i++)
        failure_append(why, "%s %s", i == 0 ? "" : ",", each.name);
    if (*word && self->other_verbs)
        failure_append(why, "; %s", self->other_verbs);
    return false;
}

static bool flush_standard_output(failure *why)
{
    return (fflush(stdout) == 0 && !ferror(stdout)) || output_failed("standard output", why);
}

int program_run(const program *self, int argc, char **argv)
{
    output_prepare();
    pool memory = {0};
    failure why = {0};
    verb named;
    const verb *action = argc > 1 ? find_verb(self, argv[1], &named) : NULL;
    bool done = action ? run_verb(self, action, argc - 2, argv + 2, &memory, &why)
                       : run_without_verb(self, argc, argv, &why);
    pool_release(&memory);
    done = done && flush_standard_output(&why);
    if (self->conclude ? self->conclude(done, &why) : done)
        return 0;
    if (*why.message)
        (void)fprintf(stderr, "%s: %s\n", self->name, why.message);
    if (*why.message && why.exit_status == EXIT_BAD_USAGE)
        (void)fprintf(stderr, "Try `%s %s%s--help`.\n", self->name, action ? action->name : "",
                      action ? " " : "");
    return why.exit_status;
}
