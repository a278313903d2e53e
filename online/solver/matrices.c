/* The paper's eight element matrices, for callers with their own assembly. */
#include "common/closed_form.h"
#include "common/error.h"
#include "online/solver/kernel.h"

/* series holds the entries 00 (which is also 11), 01 and 10. With s = (-1, 1):
 * A1 = h g, A2 = a s_m (row sums), A3 = -a s_l (column sums), A4 = -a^2 s_l s_m / h (all four). */
static void expand(const double *series, double width, double velocity, double matrices[4][2][2])
{
    const double g[2][2] = {{series[0], series[1]}, {series[2], series[0]}};
    const double all = 2 * series[0] + series[1] + series[2], slope[2] = {-1, 1};
    for (int l = 0; l < 2; l++)
        for (int m = 0; m < 2; m++) {
            matrices[0][l][m] = width * g[l][m];
            matrices[1][l][m] = velocity * slope[m] * (g[l][0] + g[l][1]);
            matrices[2][l][m] = -velocity * slope[l] * (g[0][m] + g[1][m]);
            matrices[3][l][m] = -velocity * velocity * slope[l] * slope[m] / width * all;
        }
}

svms_status svms_element_matrices(svms_table *table, double peclet, double fourier, double width,
                                  double velocity, svms_matrices *matrices)
{
    if (!matrices)
        return svms_fail(SVMS_ERROR_ARGUMENT, "%s: the result is NULL", __func__);
    if (!(fabs(peclet) <= 1e30 && fourier >= 1e-30 && fourier <= 1e30))
        return svms_fail(SVMS_ERROR_ARGUMENT,
                         "P is %g and S is %g; |P| may be up to 1e30, and S from 1e-30 to 1e30",
                         peclet, fourier);
    if (!(width > 0 && width < INFINITY && isfinite(velocity)))
        return svms_fail(SVMS_ERROR_ARGUMENT,
                         "the width is %g and the velocity %g; both must be finite, and the width "
                         "positive",
                         width, velocity);
    double series[SVMS_BASE_SERIES];
    struct table_view view = {.table = table};
    const float_mode mode = float_mode_enter();
    const svms_status status = svms_kernel_plain.look_up(&view, &peclet, &fourier, 1, series);
    float_mode_restore(mode);
    SVMS_TRY(status);
    expand(series + SVMS_G00, width, velocity, matrices->a);
    expand(series + SVMS_B00, width, velocity, matrices->b);
    return SVMS_OK;
}
