/* Loads ./plugin.so, unloads it and loads it again. Then its own thread ends, and the process must
 * end too. */
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

int main(void)
{
    alarm(60);
    for (int round = 0; round < 2; round++) {
        void *plugin = dlopen("./plugin.so", RTLD_NOW);
        int (*work)(void) = plugin ? (int (*)(void))dlsym(plugin, "work") : NULL;
        if (!work)
            return 1;
        printf("%d", work());
        if (round == 0) {
            /* A thread that was left behind would wake up in code that is gone. */
            dlclose(plugin);
            sleep(3);
        }
    }
    pthread_exit(NULL);
}
