/* The library of calls.slx, and of the deck in outside.rs. `puck header` writes model.h. */

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "model.h"

static const PuckCallbacks *puck;

void Connect(const PuckCallbacks *callbacks) { puck = callbacks; }
void Disconnect(void) { fputs("disconnected\n", stderr); }

double mix(int a, double b, bool negates) { return negates ? -(a + b) : a + b; }

void split(double x, int *whole, double *rest) {
    *whole = (int)x;
    *rest = x - *whole;
}

const char *shout(PuckString *word, PuckString *loud) {
    snprintf(loud->text, (size_t)loud->capacity + 1, "%s", word->text);
    for (char *letter = loud->text; *letter; letter++)
        *letter = (char)toupper(*letter);
    return "done";
}

int sum_and_double(PuckArray *cells) {
    int sum = 100 * cells->lower[0] + 10 * cells->lower[1], *cell = cells->elements;
    for (int i = 0; i < cells->length[0] * cells->length[1]; i++) {
        sum += cell[i];
        cell[i] *= 2;
    }
    return sum;
}

struct Part *finish(struct Part *part) {
    struct Part *next = part->next;
    part->next = NULL;
    next->stage = 2;
    next->is_heavy = next->weight > 5;
    strcpy(next->label->text, "painted");
    return next;
}

void sort_out(void *source, void *target) {
    for (void *part = puck->NextInSet(source, NULL), *next; part; part = next) {
        double weight;
        next = puck->NextInSet(source, part);
        if (puck->GetNumber(part, "weight", &weight) && weight > 5) {
            puck->RemoveFrom(source, part);
            puck->PlaceInto(target, part);
        }
    }
}

void open_gate(int value) {
    if (value < 0)
        puck->Stop("no such gate");
    else if (puck->SetNumber(NULL, "gate", value))
        puck->Print("opened\n");
}

void scale(int *count, double *cells, double *factor, const char *word) {
    for (int i = 0; i < *count; i++)
        cells[i] *= *factor;
    *count = (int)strlen(word);
}

void opener(int *value) { open_gate(*value); }
