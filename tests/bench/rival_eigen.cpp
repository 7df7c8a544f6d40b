#include "rivals.h"

#include <Eigen/Core>
#include <unsupported/Eigen/MatrixFunctions>

void eigen_propagators(size_t n, const double *w, const double *R, const double *t, double *E) {
    for (size_t i = 0; i < n; i++, w += 3, R += 3, E += 9) {
        Eigen::Matrix3d A;
        A << -R[0], -w[2], w[1], w[2], -R[1], -w[0], -w[1], w[0], -R[2];
        A *= t[i];
        Eigen::Map<Eigen::Matrix3d> result(E);
        result = A.exp();
    }
}
