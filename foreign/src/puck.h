#include <stdbool.h>
#include <stdint.h>

#ifndef PUCK_TYPES
#define PUCK_TYPES

/* UTF-8, ended by a zero. To change one, write at most `capacity` bytes and a zero. */
typedef struct {
    char *text;
    int capacity;
} PuckString;

/* The elements lie row by row. Strings and objects lie there as pointers. */
typedef struct {
    void *elements;
    const int *lower, *length;
    int dimensions;
} PuckArray;

/* They work only during a call from the model, on its thread.
   An object of NULL stands for the globals. False means that there is no such number. */
typedef struct {
    bool (*GetNumber)(void *object, const char *name, double *value);
    bool (*SetNumber)(void *object, const char *name, double value);
    /* A member of NULL gives the first. */
    void *(*NextInSet)(void *set, void *member);
    void (*PlaceInto)(void *set, void *member);
    void (*RemoveFrom)(void *set, void *member);
    void (*Print)(const char *text);
    /* Ends the run with this error, once the call returns. */
    void (*Stop)(const char *why);
} PuckCallbacks;

/* A library may define these. They are called when it is loaded, and at the end. */
void Connect(const PuckCallbacks *callbacks);
void Disconnect(void);

#endif
