#include "host/simulation/inlets.h"
#include "host/mesh/outlines.h"
#include "host/simulation/profile.h"

#include <string.h>

static double face_size(const Simulation *sim, const OwnFace *face)
{
    return sim->mesh.facts.dimension == 2 ? vec_norm(face->area) : sqrt(vec_norm(face->area));
}

static double given_or(double value, double otherwise)
{
    return isnan(value) ? otherwise : value;
}

/* Synthetic eddies replace the modelled ones, so the model's variables are then not the profile's. */
static bool take_state(const Case *setup, PatchSetting inlet, const OwnFace *face, const double *v, State *state)
{
    const Gas *gas = &setup->model.gas;
    *state = setup->freestream;
    state->velocity = (Vec){v[PROFILE_U], v[PROFILE_V], v[PROFILE_W]};
    double pressure = given_or(v[PROFILE_PRESSURE], state->pressure);
    state->density =
        given_or(v[PROFILE_DENSITY],
                 pressure / (gas->gas_constant * given_or(v[PROFILE_TEMPERATURE], temperature_of(gas, *state))));
    state->pressure = given_or(state->density * gas->gas_constant * v[PROFILE_TEMPERATURE], pressure);
    if (!inlet->inlet.synthetic) {
        state->nu_tilde = given_or(v[PROFILE_NU_TILDE], given_or(v[PROFILE_NU_T], state->nu_tilde));
        state->k = given_or(v[PROFILE_K], state->k);
        double omega = given_or(v[PROFILE_OMEGA], v[PROFILE_EPSILON] / (0.09 * state->k));
        state->omega = omega > 0 && isfinite(omega) ? omega : state->omega;
    }
    return (state->density > 0 && state->pressure > 0 && state->k >= 0) ||
           FAIL(STATUS_INPUT,
                "%s has a density, pressure, temperature or k below zero near " VEC_FORMAT ". Give absolute values",
                inlet->inlet.profile, VEC_PARTS(face->centre));
}

/* From what a RANS model knows, with the shear taken along the wall's normal. Returns the dissipation, or NaN. */
static double find_stress(const ProfileValues *v, Vec normal, double intensity_k, double *stress)
{
    const double *of = v->of, shear = vec_norm(v->slope);
    const double viscosity =
        given_or(of[PROFILE_NU_T],
                 given_or(of[PROFILE_K] / of[PROFILE_OMEGA],
                          given_or(0.09 * of[PROFILE_K] * of[PROFILE_K] / of[PROFILE_EPSILON], of[PROFILE_NU_TILDE])));
    const double k = intensity_k > 0 ? intensity_k : given_or(of[PROFILE_K], viscosity * shear / 0.3);
    /* No more shear stress than a boundary layer has for its energy. */
    const Vec s = vec_scale(-fmin(given_or(viscosity * shear, 0), 0.3 * k), vec_unit(v->slope)), n = normal;
    const double modelled[] = {2 * k / 3 + 2 * s.x * n.x, 2 * k / 3 + 2 * s.y * n.y, 2 * k / 3 + 2 * s.z * n.z,
                               s.x * n.y + s.y * n.x,     s.y * n.z + s.z * n.y,     s.x * n.z + s.z * n.x};
    const bool given = !isnan(of[PROFILE_STRESS]) && intensity_k == 0;
    for (int i = 0; i < 6; i++)
        stress[i] = given ? given_or(of[PROFILE_STRESS + i], i < 3 ? NAN : 0) : modelled[i];
    return given_or(of[PROFILE_EPSILON],
                    given ? NAN : given_or(0.09 * of[PROFILE_K] * of[PROFILE_OMEGA], viscosity * shear * shear));
}

/* The wavenumbers are those of Shur, Spalart, Strelets and Travin (2014). */
static bool describe_face(const Simulation *sim, Profile *profile, DistanceTree *walls, double longest_edge,
                          StirredFace *stirred)
{
    const OwnFace *face = &sim->faces[stirred->face];
    const BoundarySetting *inlet = sim->patch_setting[face->patch];
    const double reach = vec_norm(box_size(sim->mesh.patches[face->patch].bounds));
    ProfileValues v = {0};
    State given;
    Vec gap;
    for (int part = 0; part < PROFILE_PARTS; part++)
        v.of[part] = NAN;
    TRY(distance_tree_gaps(walls, &face->centre, 1, 2 * reach, &gap) && simulation_given(sim, stirred->face, &given));
    const bool walled = vec_norm(gap) < 1.99 * reach;
    const Vec normal = vec_scale(walled, vec_unit(gap));
    TRY(!profile || profile_at(profile, vec_add(face->centre, inlet->inlet.offset),
                               fmin(face_size(sim, face), 2 * vec_norm(gap)), normal, &v));
    stirred->mean = given.velocity;
    double dissipation =
        find_stress(&v, normal, 1.5 * pow(inlet->inlet.intensity * vec_norm(given.velocity), 2), stirred->stress);
    const double *r = stirred->stress, k = (r[0] + r[1] + r[2]) / 2;
    if (isnan(k) && inlet->inlet.intensity > 0)
        memset(stirred->stress, 0, sizeof stirred->stress);
    else if (!(r[0] >= 0 && r[1] >= 0 && r[2] >= 0) && !(k > -1e-9 * vec_dot(given.velocity, given.velocity) &&
                                                         k < 1e-9 * vec_dot(given.velocity, given.velocity)))
        return FAIL(
            STATUS_INPUT,
            "synthetic turbulence has no strength at " VEC_FORMAT
            ". Give the inlet an intensity, or its profile the columns uu, vv and ww, or k, or nut, none below zero",
            VEC_PARTS(face->centre));
    double size = inlet->inlet.eddy_size > 0 ? inlet->inlet.eddy_size
                  : dissipation > 0 && k > 0 ? 3 * pow(k, 1.5) / dissipation
                  : walled                   ? INFINITY
                                             : reach / 4;
    double longest = fmax(longest_edge, 2 * face->distance),
           viscosity = viscosity_of(&sim->setup.model.gas, given) / given.density;
    stirred->peak = 2 * M_PI / fmax(fmin(walled ? 2 * vec_norm(gap) : reach, size), 0.01 * longest);
    stirred->viscous =
        dissipation > 0 && viscosity > 0 ? 2 * M_PI * pow(dissipation / pow(viscosity, 3), 0.25) : INFINITY;
    stirred->cut_off = M_PI / fmin(fmax(longest_edge, 0.3 * longest) + 0.1 * vec_norm(gap), longest);
    return true;
}

static bool describe_faces(Pool *pool, const Simulation *sim, int32_t patch, Profile *profile, DistanceTree *walls,
                           StirredFace **faces, int64_t *count)
{
    ALLOCATE(pool, *faces, smaller(sim->mesh.patches[patch].faces, simulation_face_count(sim)));
    FOR_BATCHES (batch, &sim->share) {
        SCOPED_POOL scratch = {0};
        Outlines skin = {0};
        for (int64_t row = 0, first = batch_first_face(&sim->share, batch); row < batch_faces(&sim->share, batch);
             row++) {
            if (sim->faces[first + row].patch != patch)
                continue;
            if (*count == sim->mesh.patches[patch].faces)
                return FAIL(STATUS_INPUT, "a boundary has more faces than it says") || mesh_damaged(&sim->mesh);
            TRY(skin.points || outlines_of_boundary(&scratch, &sim->mesh, batch->mesh_first, batch->count, &skin));
            const int64_t *nodes = list_items(&skin.nodes, row);
            double longest = 0;
            for (int i = 0, corners = list_length(&skin.nodes, row); i < corners; i++)
                longest =
                    fmax(longest, vec_norm(vec_sub(skin.points[nodes[i]], skin.points[nodes[(i + 1) % corners]])));
            (*faces)[*count].face = first + row;
            TRY(describe_face(sim, profile, walls, longest, &(*faces)[(*count)++]));
        }
    }
    return true;
}

static bool read_profile(Pool *pool, Simulation *sim, int32_t patch, Profile **profile)
{
    const BoundarySetting *inlet = sim->patch_setting[patch];
    if (!sim->profile)
        ALLOCATE(&sim->pool, sim->profile, simulation_face_count(sim));
    for (int64_t i = 0; i < simulation_face_count(sim); i++) {
        const OwnFace *face = &sim->faces[i];
        ProfileValues values;
        if (face->patch == patch)
            TRY((*profile || profile_open(pool, inlet->inlet.profile, profile)) &&
                profile_at(*profile, vec_add(face->centre, inlet->inlet.offset), face_size(sim, face), (Vec){0, 0, 0},
                           &values) &&
                take_state(&sim->setup, inlet, face, values.of, &sim->profile[i]));
    }
    return true;
}

static bool load_all(Pool *pool, Simulation *sim, DistanceTree *walls, Profile **profiles)
{
    for (int32_t p = 0; p < sim->mesh.patch_count; p++)
        if (sim->patch_setting[p] && sim->patch_setting[p]->inlet.profile)
            TRY(ranks_agree(read_profile(pool, sim, p, &profiles[p]) ||
                            FAIL_WITHIN("%s", sim->patch_setting[p]->inlet.place)));
    TRY(simulation_scale_inlets(sim));
    for (int32_t p = 0, block = 0; p < sim->mesh.patch_count; p++) {
        const BoundarySetting *inlet = sim->patch_setting[p];
        StirredFace *faces = NULL;
        int64_t count = 0;
        if (!inlet || !inlet->inlet.synthetic)
            continue;
        TRY(ranks_agree(sim->mesh.facts.dimension == 3 ||
                        FAIL(STATUS_INPUT, "%s: synthetic turbulence needs a 3-D mesh. Remove it", inlet->place)) &&
            ranks_agree(describe_faces(pool, sim, p, profiles[p], walls, &faces, &count) ||
                        FAIL_WITHIN("%s", inlet->inlet.place)) &&
            synthetic_load(sim, inlet, faces, count, &block));
    }
    return true;
}

bool inlets_load(Simulation *sim, DistanceTree *walls)
{
    SCOPED_POOL pool = {0};
    Profile **profiles = pool_allocate(&pool, sim->mesh.patch_count, sizeof(Profile *));
    bool loaded = profiles && load_all(&pool, sim, walls, profiles);
    for (int32_t p = 0; p < sim->mesh.patch_count && profiles; p++)
        profile_close(profiles[p]);
    return loaded;
}
