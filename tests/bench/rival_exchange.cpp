#include "rivals.h"

#include <Eigen/Core>
#include <cmath>
#include <unsupported/Eigen/MatrixFunctions>

void eigen_exchange(const double *still, const double *start, size_t steps, const double *dt,
                    const double *amplitude, const double *phase, double frequency, double *M) {
    enum { SIZE = 3 * RIVAL_POOLS + 1 };
    using Matrix = Eigen::Matrix<double, SIZE, SIZE>;
    using Vector = Eigen::Matrix<double, SIZE, 1>;
    Vector state = Eigen::Map<const Vector>(start);
    for (size_t k = 0; k < steps; k++) {
        Matrix A = Eigen::Map<const Matrix>(still);
        const double wx = amplitude[k] * std::cos(phase[k]);
        const double wy = amplitude[k] * std::sin(phase[k]);
        for (int x = 0; x < 3 * RIVAL_POOLS; x += 3) {
            A(x + 1, x) -= frequency;
            A(x, x + 1) += frequency;
            A(x + 2, x + 1) += wx;
            A(x + 1, x + 2) -= wx;
            A(x, x + 2) += wy;
            A(x + 2, x) -= wy;
        }
        const Matrix E = (A * dt[k]).exp();
        state = E * state;
    }
    Eigen::Map<Vector> result(M);
    result = state;
}
