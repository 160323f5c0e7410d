/* An inlet's profile: a CSV file, or another run's result. */
#pragma once

#include "host/base/pool.h"
#include "kernels/vec.h"

/* The stresses are in the order of kernels/means.h. */
typedef enum {
    PROFILE_U,
    PROFILE_V,
    PROFILE_W,
    PROFILE_DENSITY,
    PROFILE_TEMPERATURE,
    PROFILE_PRESSURE,
    PROFILE_NU_TILDE,
    PROFILE_K,
    PROFILE_OMEGA,
    PROFILE_EPSILON,
    PROFILE_NU_T,
    PROFILE_STRESS,
    PROFILE_PARTS = PROFILE_STRESS + 6
} ProfilePart;

typedef struct {
    double of[PROFILE_PARTS]; /* NaN for what the profile does not give */
    Vec slope;                /* of the velocity, along the direction that was asked for */
} ProfileValues;

typedef struct Profile Profile;

/* Close it even if this fails. */
bool profile_open(Pool *pool, const char *path, Profile **profile);
void profile_close(Profile *profile);

/* For a face of this size. Fails where the profile does not cover it. `direction` is a unit vector, or zero. */
bool profile_at(Profile *profile, Vec place, double size, Vec direction, ProfileValues *values);
