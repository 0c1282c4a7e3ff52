/* hold FILE read|write COMMAND: runs the command while the file is open, and others may only read it, or also write it. */
#include <stdlib.h>
#include <string.h>
#include <windows.h>

int main(int count, char **words) {
    DWORD shared = FILE_SHARE_READ | (count == 4 && strcmp(words[2], "write") == 0 ? FILE_SHARE_WRITE : 0);
    HANDLE file = CreateFileA(words[1], GENERIC_READ | GENERIC_WRITE, shared, NULL, OPEN_EXISTING, 0, NULL);
    return count != 4 || file == INVALID_HANDLE_VALUE ? 99 : system(words[3]);
}
