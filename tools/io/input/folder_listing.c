#include "io/input/folder_listing.h"

#include <dirent.h>
#include <errno.h>
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

static bool is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool names_many_files(const char *path)
{
    struct stat status;
    if (strcmp(path, "-") == 0)
        return false;
    return stat(path, &status) == 0 ? S_ISDIR(status.st_mode) : strpbrk(path, "*?[") != NULL;
}

static bool is_sidecar(const char *name)
{
    static const char *const endings[] = {
        ".prj",      ".dbf",      ".shx",          ".cpg",     ".qix",     ".qpj",
        ".qmd",      ".qml",      ".sbn",          ".sbx",     ".crc",     ".lax",
        ".gpkg-wal", ".gpkg-shm", ".gpkg-journal", ".shp.xml", ".aux.xml", ".csvt"};
    size_t length = strlen(name);
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++)
        if (length >= strlen(endings[i]) &&
            strcasecmp(name + length - strlen(endings[i]), endings[i]) == 0)
            return true;
    return false;
}

static bool append(file_list *files, const char *path, pool *memory, failure *why)
{
    if (files->count == files->room) {
        size_t room = 2 * files->room + 16;
        const char **paths = (const char **)pool_allocate(memory, room, sizeof *paths, why);
        if (!paths)
            return false;
        for (size_t i = 0; i < files->count; i++)
            paths[i] = files->paths[i];
        *files = (file_list){paths, files->count, room};
    }
    files->paths[files->count] = pool_string(memory, path, strlen(path), why);
    return files->paths[files->count++] != NULL;
}

/* Markers, such as _SUCCESS and _metadata, have no extension. A name that has one may be data. */
static bool add_file(file_list *files, const char *path, pool *memory, failure *why)
{
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    struct stat status;
    bool is_empty = stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size == 0;
    if (*name == '.' || is_sidecar(name) || is_empty)
        return true;
    if (*name != '_')
        return append(files, path, memory, why);
    if (strchr(name, '.'))
        tell_user("%s: is left out, as its name starts with an underscore", path);
    return true;
}

static bool add_folder(file_list *files, const char *path, pool *memory, failure *why);

/* The recursion ends at the longest path, even where links make a loop. */
// NOLINTNEXTLINE(misc-no-recursion)
static bool add_entry(file_list *files, const char *folder, const char *name, pool *memory,
                      failure *why)
{
    char path[PATH_MAX];
    const char *slash = folder[strlen(folder) - 1] == '/' ? "" : "/";
    if (snprintf(path, sizeof path, "%s%s%s", folder, slash, name) >= (int)sizeof path)
        return FAIL(why, "%s: the path of %s in it is too long", folder, name);
    if (!is_folder(path))
        return add_file(files, path, memory, why);
    if (strchr(name, '='))
        return add_folder(files, path, memory, why);
    if (strcmp(name, "_delta_log") == 0)
        return FAIL(why, "%s: is a Delta table, whose files may hold deleted rows; export it",
                    folder);
    if (*name != '_')
        tell_user("%s: is left out, as it is a folder that is not named KEY=VALUE", path);
    return true;
}

// NOLINTNEXTLINE(misc-no-recursion)
static bool add_folder(file_list *files, const char *path, pool *memory, failure *why)
{
    struct dirent **entries = NULL;
    int count = scandir(path, &entries, NULL, NULL);
    if (count < 0)
        return FAIL(why, "%s: cannot list it: %s", path, strerror(errno));
    bool done = true;
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        done = done && (*name == '.' || add_entry(files, path, name, memory, why));
        free(entries[i]);
    }
    free((void *)entries);
    return done;
}

/* A folder that cannot be read may hold matches, and a table without them would be wrong. */
static int stops_search(const char *path, int error)
{
    (void)path;
    return error != ENOENT && error != ENOTDIR;
}

static bool add_matches(file_list *files, const char *pattern, pool *memory, failure *why)
{
    glob_t found = {0};
    int status = glob(pattern, GLOB_NOSORT, stops_search, &found);
    bool done = status == 0 || status == GLOB_NOMATCH ||
                FAIL(why, "%s: cannot search all the folders of this pattern", pattern);
    for (size_t i = 0; done && i < found.gl_pathc; i++) {
        const char *path = found.gl_pathv[i];
        const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
        if (!is_folder(path))
            done = add_file(files, path, memory, why);
        else if (*name != '.' && (*name != '_' || strchr(name, '=')))
            done = add_folder(files, path, memory, why);
    }
    globfree(&found);
    return done;
}

static int compare_paths(const void *first, const void *second)
{
    return strcmp(*(const char *const *)first, *(const char *const *)second);
}

bool list_files(const char *path, file_list *files, pool *memory, failure *why)
{
    if (!names_many_files(path))
        return append(files, path, memory, why);
    size_t first = files->count;
    if (!(is_folder(path) ? add_folder : add_matches)(files, path, memory, why))
        return false;
    if (files->count == first)
        return FAIL(why, "%s: %s", path,
                    is_folder(path) ? "is a directory without files of data"
                                    : "no file of data has this name or matches it as a pattern");
    qsort((void *)(files->paths + first), files->count - first, sizeof *files->paths,
          compare_paths);
    return true;
}

bool check_not_among(const char *path, const char *output, failure *why)
{
    struct stat written;
    if (!path || !output || stat(output, &written) != 0 || !names_many_files(path))
        return true;
    pool scratch = {0};
    file_list files = {0};
    bool done = list_files(path, &files, &scratch, why);
    for (size_t i = 0; done && i < files.count; i++) {
        struct stat input;
        if (stat(files.paths[i], &input) == 0 && input.st_dev == written.st_dev &&
            input.st_ino == written.st_ino)
            done = FAIL_USAGE(why, "%s is an input, as a part of %s, and would be overwritten",
                              output, path);
    }
    pool_release(&scratch);
    return done;
}

bool share_of_file(table_share whole, size_t file, size_t files, table_share *share)
{
    *share = whole;
    if (whole.parts == 0)
        return true;
    size_t first = file * whole.parts / files;
    size_t end = (file + 1) * whole.parts / files;
    *share = (table_share){whole.part - first, end > first ? end - first : 1, NULL};
    return share->part < share->parts;
}
