// log-polynomial: log densities on a quadratic at each site
//
//   log(count / area) ~ normal(x[i] + a[i] * t + b[i] * t^2, sigma)    at site i, with x[i] flat
//   a[i] ~ normal(alpha + country_effect, tau), and b[i] likewise about beta
//
// After the supplement to the IUCN Red List assessments of African elephants (2021).
//
// Given its scales the model is linear and normal. So the sampler sees little but the scales:
// the effects are integrated out of the likelihood, and drawn exactly in generated quantities.
functions {
  // The total of x within each of K classes.
  vector sum_by(vector x, array[] int index, int K) {
    vector[size(index)] terms = x;  // or inlining would work all of x out again for each n
    vector[K] total = rep_vector(0, K);
    for (n in 1:size(index)) {
      total[index[n]] += terms[n];
    }
    return total;
  }

  // x less the weighted mean of its class.
  vector centred(vector x, vector weight, array[] int index, int K) {
    return x - (sum_by(weight .* x, index, K) ./ sum_by(weight, index, K))[index];
  }

  // A 1 in row k of each column that belongs to class k.
  matrix membership(array[] int index, int K) {
    matrix[K, size(index)] belongs = rep_matrix(0, K, size(index));
    for (n in 1:size(index)) {
      belongs[index[n], n] = 1;
    }
    return belongs;
  }

  vector noise_rng(int n) {
    return to_vector(normal_rng(rep_vector(0, n), 1));
  }

  // "Evidence" is a normal likelihood of a pair of rates r, exp(u'r - r'Ar / 2), held as the
  // row (A11, A12, A22, u1, u2). Each function takes one row for each site, country or group.

  // The rates that lie z standard deviations from the peak of their evidence.
  matrix locate(matrix evidence, matrix z) {
    int n = rows(evidence);
    vector[n] slope = col(evidence, 2) ./ col(evidence, 1);
    vector[n] rest = col(evidence, 3) - slope .* col(evidence, 2);
    vector[n] second = (col(evidence, 5) - slope .* col(evidence, 4)) ./ rest
                       + col(z, 2) ./ sqrt(rest);
    vector[n] first = col(evidence, 4) ./ col(evidence, 1) - slope .* second
                      + col(z, 1) ./ sqrt(col(evidence, 1));
    return append_col(first, second);
  }

  // The log Jacobian of locate().
  real log_spread(matrix evidence) {
    return -0.5 * sum(log(col(evidence, 1) .* col(evidence, 3) - square(col(evidence, 2))));
  }

  // The evidence on e, where rates = parent + scale .* e, together with e's standard normal prior.
  matrix on_effect(matrix evidence, matrix parent, matrix scale) {
    int n = rows(evidence);
    vector[n] s1 = col(scale, 1);
    vector[n] s2 = col(scale, 2);
    vector[n] u1 = col(evidence, 4) - col(evidence, 1) .* col(parent, 1)
                   - col(evidence, 2) .* col(parent, 2);
    vector[n] u2 = col(evidence, 5) - col(evidence, 2) .* col(parent, 1)
                   - col(evidence, 3) .* col(parent, 2);
    return append_col(
      append_col(1 + square(s1) .* col(evidence, 1), s1 .* s2 .* col(evidence, 2)),
      append_col(1 + square(s2) .* col(evidence, 3), append_col(s1 .* u1, s2 .* u2)));
  }

  // The evidence on each parent from all of its members, with their own effects integrated out.
  matrix pool(matrix evidence, matrix scale, matrix members) {
    int n = rows(evidence);
    vector[n] A11 = col(evidence, 1);
    vector[n] A12 = col(evidence, 2);
    vector[n] A22 = col(evidence, 3);
    vector[n] u1 = col(evidence, 4);
    vector[n] u2 = col(evidence, 5);
    vector[n] v1 = square(col(scale, 1));
    vector[n] v2 = square(col(scale, 2));
    vector[n] det_A = A11 .* A22 - square(A12);
    vector[n] shrink = inv(1 + v1 .* A11 + v2 .* (A22 + v1 .* det_A));
    return members * append_col(
      append_col(shrink .* (A11 + v2 .* det_A), shrink .* A12),
      append_col(shrink .* (A22 + v1 .* det_A),
                 append_col(shrink .* (u1 + v2 .* (A22 .* u1 - A12 .* u2)),
                            shrink .* (u2 + v1 .* (A11 .* u2 - A12 .* u1)))));
  }

  // The log of the integral of the evidence over its rates, up to a constant.
  real log_integral(matrix evidence) {
    matrix[rows(evidence), 2] peak = locate(evidence, rep_matrix(0, rows(evidence), 2));
    return log_spread(evidence) + 0.5 * sum(evidence[:, 4:5] .* peak);
  }

  vector Q(vector t) {
    return square(t);
  }
}
data {
  int<lower=1> N;                        // surveys, in the order of their sites
  int<lower=1> S;                        // sites
  int<lower=1> G;                        // groups of sites
  array[N] int<lower=1, upper=S> site;
  array[S] int<lower=1, upper=G> group;
  vector[N] t;                           // years from the year before the first survey
  vector<lower=0>[N] area;               // 1 where areas are unknown
  vector<lower=0>[N] count;              // positive counts only
  vector<lower=0, upper=1>[G] sites_vary;  // 0 where only one site has a trend, so tau is 0
  int<lower=1> C;                        // countries, counted apart in each group
  array[S] int<lower=1, upper=C> country;
  array[C] int<lower=1, upper=G> country_group;
  vector<lower=0, upper=1>[G] countries_vary;  // 0 where only one country has a trend
  int<lower=1> T;                        // years to report
  vector[T] years;                       // on the scale of t
  real t_from;                           // the assessment period
  real<lower=t_from> t_to;
}
transformed data {
  vector[N] log_density = log(count ./ area);
  matrix[C, S] sites_in_country = membership(country, C);
  matrix[G, C] countries_in_group = membership(country_group, G);

  // Centring within each site integrates its intercept out.
  vector[N] ones = rep_vector(1, N);
  vector[S] surveys = sum_by(ones, site, S);
  vector[N] y_c = centred(log_density, ones, site, S);
  vector[N] t_c = centred(t, ones, site, S);
  vector[N] q_c = centred(Q(t), ones, site, S);
  matrix[S, 5] sums
    = [sum_by(t_c .* t_c, site, S)', sum_by(t_c .* q_c, site, S)',
       sum_by(q_c .* q_c, site, S)', sum_by(t_c .* y_c, site, S)',
       sum_by(q_c .* y_c, site, S)']';
  vector[S] sum_of_squares = sum_by(square(y_c), site, S);
  vector[S] mean_y = sum_by(log_density, site, S) ./ surveys;
  vector[S] mean_t = sum_by(t, site, S) ./ surveys;
  vector[S] mean_q = sum_by(Q(t), site, S) ./ surveys;
}
parameters {
  vector<lower=0>[G] tau_raw;
  vector<lower=0>[G] tau_beta_raw;
  vector<lower=0>[G] tau_country_raw;
  vector<lower=0>[G] tau_beta_country_raw;
  matrix[G, 2] group_raw;
  real<lower=0> sigma;
}
transformed parameters {
  vector[G] tau = tau_raw .* sites_vary;
  vector[G] tau_beta = tau_beta_raw .* sites_vary;
  vector[G] tau_country = tau_country_raw .* countries_vary;
  vector[G] tau_beta_country = tau_beta_country_raw .* countries_vary;
}
model {
  vector[S] precision = rep_vector(inv_square(sigma), S);
  matrix[S, 5] site_evidence = rep_matrix(precision, cols(sums)) .* sums;
  matrix[S, 2] site_scale = append_col(tau, tau_beta)[group];
  matrix[C, 2] country_scale = append_col(tau_country, tau_beta_country)[country_group];
  matrix[C, 5] country_evidence = pool(site_evidence, site_scale, sites_in_country);
  matrix[G, 5] group_evidence = pool(country_evidence, country_scale, countries_in_group);
  matrix[G, 2] group_rate = locate(group_evidence, group_raw);

  // Likelihood, integrated over the intercepts, and then over each level of effects
  target += 0.5 * (dot_product(surveys - 1, log(precision)) - dot_product(precision, sum_of_squares));
  target += log_integral(on_effect(site_evidence, rep_matrix(0, S, 2), site_scale));
  target += log_integral(on_effect(country_evidence, rep_matrix(0, C, 2), country_scale));
  target += log_integral(group_evidence) + std_normal_lpdf(to_vector(group_raw));

  // Priors
  // col(group_rate, 1) is flat.
  // col(group_rate, 2) is flat.
  target += normal_lpdf(tau_raw | 0, 1);
  target += normal_lpdf(tau_beta_raw | 0, 1);
  target += normal_lpdf(tau_country_raw | 0, 1);
  target += normal_lpdf(tau_beta_country_raw | 0, 1);
  target += normal_lpdf(sigma | 0, 1);
}
generated quantities {
  vector[G] alpha;
  vector[G] beta;
  matrix[C, 2] country_effect;
  // The log density of site i in a year is x[i] + a[i] * t + b[i] * b_basis.
  vector[S] x;
  vector[S] a;
  vector[S] b;
  vector[T] b_basis = Q(years);
  {
    vector[S] precision = rep_vector(inv_square(sigma), S);
    matrix[S, 5] site_evidence = rep_matrix(precision, cols(sums)) .* sums;
    matrix[S, 2] site_scale = append_col(tau, tau_beta)[group];
    matrix[C, 2] country_scale = append_col(tau_country, tau_beta_country)[country_group];
    matrix[C, 5] country_evidence = pool(site_evidence, site_scale, sites_in_country);
    matrix[G, 5] group_evidence = pool(country_evidence, country_scale, countries_in_group);
    matrix[G, 2] group_rate = locate(group_evidence, group_raw);
    matrix[C, 2] country_rate = group_rate[country_group] + country_scale
      .* locate(on_effect(country_evidence, group_rate[country_group], country_scale),
                to_matrix(noise_rng(2 * C), C, 2));
    matrix[S, 2] parent = country_rate[country];
    matrix[S, 2] site_rate = parent + site_scale
      .* locate(on_effect(site_evidence, parent, site_scale), to_matrix(noise_rng(2 * S), S, 2));
    alpha = col(group_rate, 1);
    a = col(site_rate, 1);
    beta = col(group_rate, 2);
    b = col(site_rate, 2);
    country_effect = country_rate - group_rate[country_group];
    x = mean_y - a .* mean_t - b .* mean_q + noise_rng(S) ./ sqrt(surveys .* precision);
  }
}
