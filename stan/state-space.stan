// state-space: a random walk with drift behind the log counts, as in JARA
//
//   x[p, t + 1] ~ normal(x[p, t] + drift[p], sigma)    for each site p
//   log(count / area) ~ normal(x[p, t], sqrt(obs_error^2 + sigma_obs^2 + se^2))
//
// After Winker, Pacoureau and Sherley's JARA. A zero is a count below a detection limit.
//
// Given its scales the model is linear and normal. So a Kalman filter integrates out the states and
// drifts, for all populations at once, and generated quantities draws them exactly. A "cell" is one
// population in one year; cells run through the populations, year after year.
functions {
  // The total of x over the surveys in each of K cells.
  vector by_cell(vector x, array[] int in_cell, int K) {
    vector[rows(x) + 1] padded = append_row(0, x);
    return to_matrix(padded[in_cell], K, size(in_cell) %/% K) * rep_vector(1, size(in_cell) %/% K);
  }

  // Given the earlier years and its drift, a cell's state is normal with mean a + b * drift and
  // variance v. Returns a, b and v side by side, each with a column for every year.
  matrix predict(matrix seen, matrix weight, matrix moves, vector start, vector step_variance) {
    int P = rows(seen);
    int T = cols(seen);
    matrix[P, 3 * T] predicted;
    vector[P] a = start;
    vector[P] b = rep_vector(0, P);
    vector[P] v = rep_vector(square(0.5), P);
    for (t in 1:T) {
      vector[P] kept = inv(1 + col(weight, t) .* v);
      predicted[:, t] = a;
      predicted[:, T + t] = b;
      predicted[:, 2 * T + t] = v;
      a = col(seen, t) + kept .* (a - col(seen, t));
      b = kept .* b + col(moves, t);
      v = kept .* v + col(moves, t) .* step_variance;
    }
    return predicted;
  }

  vector noise_rng(int n) {
    return to_vector(normal_rng(rep_vector(0, n), 1));
  }
}
data {
  int<lower=1> N;                        // surveys, in the order of their sites
  int<lower=1> S;                        // sites
  int<lower=1> G;                        // groups of sites, each with its own scales
  int<lower=1> P;                        // populations: sites
  int<lower=1> T;                        // years, from the first survey to the last
  array[N] int<lower=1, upper=S> site;
  array[S] int<lower=1, upper=G> group;
  array[P] int<lower=1, upper=G> population_group;
  vector[N] t;                           // years from the year before the first survey
  vector<lower=0>[N] area;               // 1 where areas are unknown
  vector<lower=0>[N] cv;                 // each survey's relative standard error; 0 if unknown
  vector<lower=0>[N] count_or_limit;     // a zero is replaced by its detection limit
  int<lower=0> Z;                        // zeros
  array[N] int<lower=1, upper=Z + 1> zero;  // 1 + its place among them, or 1
  array[N] int<lower=1, upper=P * T> cell;
  int<lower=1> L;                        // the most surveys in a cell
  array[P * T * L] int<lower=1, upper=N + 1> in_cell;  // 1 + a survey, or 1 for none
  vector[P] start;                       // the log of each population's first density
  vector[P * T] started;                 // 0 before its group's first survey, and then 1
}
transformed data {
  vector[N] log_density = log(count_or_limit ./ area);
  vector[N] own_variance = log1p(square(cv));
  array[N] int survey_group = group[site];
  vector[P * T] is_empty = 1 - fmin(by_cell(rep_vector(1, N), in_cell, P * T), 1);
  matrix[P, T] moves = to_matrix(started, P, T);
  vector[T] all_years = rep_vector(1, T);
}
parameters {
  // JARA's prior has all but vanished at 0.01, and falls so steeply below it that chains diverge.
  vector<lower=0.01>[G] sigma;
  vector<lower=0.01>[G] sigma_obs;
  vector<lower=0>[Z] depth_raw;          // how far below its limit the log of each zero lies
}
transformed parameters {
  vector[G] obs_sd = sqrt(square(0.15) + square(sigma_obs));
}
model {
  vector[N] y = log_density - append_row(0, depth_raw)[zero];
  vector[N] weight = inv(square(obs_sd)[survey_group] + own_variance);
  vector[P * T] cell_weight = by_cell(weight, in_cell, P * T);
  vector[P * T] cell_mean = by_cell(weight .* y, in_cell, P * T) ./ (cell_weight + is_empty);
  vector[P] step_variance = square(sigma)[population_group];

  matrix[P, T] seen = to_matrix(cell_mean, P, T);
  matrix[P, T] w = to_matrix(cell_weight, P, T);
  matrix[P, 3 * T] predicted = predict(seen, w, moves, start, step_variance);
  matrix[P, T] miss = seen - predicted[:, 1:T];
  matrix[P, T] b = predicted[:, (T + 1):(2 * T)];
  matrix[P, T] spread = 1 + w .* predicted[:, (2 * T + 1):(3 * T)];
  matrix[P, T] precision = w ./ spread;
  vector[P] drift_precision = (precision .* b .* b) * all_years + inv_square(1);
  vector[P] drift_pull = (precision .* b .* miss) * all_years;

  // Likelihood: surveys about their cell's mean, cells about their predictions, and the drifts
  target += 0.5 * (sum(log(weight)) - dot_product(weight, square(y - cell_mean[cell])));
  target += -0.5 * (sum(log(spread)) + sum(precision .* miss .* miss));
  target += 0.5 * (sum(square(drift_pull) ./ drift_precision) - sum(log(drift_precision)));

  // Priors
  target += -1.002 * sum(log(sigma)) - 0.001 * sum(inv_square(sigma));  // gamma(0.001, 0.001) on its precision
  target += -0.5 * dot_self(fmax(log(sigma / 1.0), 0) / 0.2);  // and a soft cap
  target += -1.002 * sum(log(sigma_obs)) - 0.001 * sum(inv_square(sigma_obs));  // gamma(0.001, 0.001) on its precision
}
generated quantities {
  matrix[S, T] site_curve;               // log density
  vector[S] site_drift;
  {
    vector[N] y = log_density - append_row(0, depth_raw)[zero];
    vector[N] weight = inv(square(obs_sd)[survey_group] + own_variance);
    vector[P * T] cell_weight = by_cell(weight, in_cell, P * T);
    vector[P * T] cell_mean = by_cell(weight .* y, in_cell, P * T) ./ (cell_weight + is_empty);
    vector[P] step_variance = square(sigma)[population_group];
    matrix[P, T] seen = to_matrix(cell_mean, P, T);
    matrix[P, T] w = to_matrix(cell_weight, P, T);
    matrix[P, 3 * T] predicted = predict(seen, w, moves, start, step_variance);
    matrix[P, T] a = predicted[:, 1:T];
    matrix[P, T] b = predicted[:, (T + 1):(2 * T)];
    matrix[P, T] v = predicted[:, (2 * T + 1):(3 * T)];
    matrix[P, T] kept = inv(1 + w .* v);
    vector[P] drift_precision = (w .* kept .* b .* b) * all_years + inv_square(1);
    vector[P] drift = ((w .* kept .* b .* (seen - a)) * all_years) ./ drift_precision
                      + noise_rng(P) ./ sqrt(drift_precision);

    // Each state given the years up to its own, and then backwards given the next state.
    matrix[P, T] filtered = seen + kept .* (a + diag_pre_multiply(drift, b) - seen);
    matrix[P, T] variance_left = kept .* v;
    matrix[P, T] step = diag_pre_multiply(step_variance, moves);
    matrix[P, T] gain = variance_left ./ (variance_left + step);
    matrix[P, T] noise = to_matrix(noise_rng(P * T), P, T);
    matrix[P, T] own_part = filtered - gain .* (filtered + diag_pre_multiply(drift, moves))
                            + sqrt(gain .* step) .* noise;
    matrix[P, T] x;
    vector[P] state = col(filtered, T) + sqrt(col(variance_left, T)) .* col(noise, T);
    x[:, T] = state;
    for (back in 1:(T - 1)) {
      state = col(own_part, T - back) + col(gain, T - back) .* state;
      x[:, T - back] = state;
    }
    site_curve = x;
    site_drift = drift;
  }
}
