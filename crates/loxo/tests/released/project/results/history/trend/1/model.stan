// negbin-constant: counts whose growth rate is constant at each site
//
//   count ~ neg_binomial_2(eta, phi)
//   log(eta) = x[i] + a[i] * t + gamma * log(area)    at site i, with x[i] flat
//   a[i] ~ normal(alpha, tau)
//
// After Edwards et al. (2024), PNAS 121, e2403816121, with the corrected formulas.
//
// Two things make it quick, and neither changes the posterior. A site with one survey says nothing
// about the rest, so it is drawn exactly in generated quantities. And a normal model of log counts
// tells roughly where each rate lies and how widely; the sampler moves in *_raw, the distance from
// there in standard deviations.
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

  // "Evidence" is a normal likelihood of a rate r, exp(u * r - A * r^2 / 2), held as the row
  // (A, u). Each function takes one row for each site, country or group.

  // The rates that lie z standard deviations from the peak of their evidence.
  vector locate(matrix evidence, vector z) {
    return col(evidence, 2) ./ col(evidence, 1) + z ./ sqrt(col(evidence, 1));
  }

  // The log Jacobian of locate().
  real log_spread(matrix evidence) {
    return -0.5 * sum(log(col(evidence, 1)));
  }

  // The evidence on e, where rate = parent + scale * e, together with e's standard normal prior.
  matrix on_effect(matrix evidence, vector parent, vector scale) {
    return append_col(1 + square(scale) .* col(evidence, 1),
                      scale .* (col(evidence, 2) - col(evidence, 1) .* parent));
  }

  // The evidence on each parent from all of its members, with their own effects integrated out.
  matrix pool(matrix evidence, vector scale, matrix members) {
    vector[rows(evidence)] shrink = inv(1 + square(scale) .* col(evidence, 1));
    return members * append_col(shrink .* col(evidence, 1), shrink .* col(evidence, 2));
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
  array[N] int<lower=0> count;
  int<lower=1, upper=S> R;               // sites with several surveys; they come first
  int<lower=R, upper=N> M;               // their surveys
  int<lower=1> D;                        // distinct counts among those
  vector<lower=0>[D] distinct_count;
  vector<lower=1>[D] distinct_times;     // how often each occurs
  vector<lower=0, upper=1>[G] sites_vary;  // 0 where only one site has a trend, so tau is 0
  int<lower=1> T;                        // years to report
  vector[T] years;                       // on the scale of t
  real t_from;                           // the assessment period
  real<lower=t_from> t_to;
}
transformed data {
  array[M] int survey_site = site[1:M];
  array[R] int site_group = group[1:R];
  matrix[G, R] sites_in_group = membership(group[1:R], G);

  vector[M] y = to_vector(count[1:M]);
  vector[M] ones = rep_vector(1, M);
  vector[S] surveys = sum_by(rep_vector(1, N), site, S);
  vector[M] log_area_c = centred(log(area[1:M]), ones, survey_site, R);
  vector[S] mean_log_area = sum_by(log(area), site, S) ./ surveys;
  vector[S] mean_t = sum_by(t, site, S) ./ surveys;

  // The normal model. Low counts are raised, as they pull less on a negative binomial than on it.
  vector[R] mean_count = sum_by(y, survey_site, R) ./ surveys[1:R];
  vector[M] rough_y = log(y + 0.02 * mean_count[survey_site]);
  vector[R] mean_y = sum_by(rough_y, survey_site, R) ./ surveys[1:R];
  vector[M] y_c = rough_y - mean_y[survey_site];
  vector[R] other_variance = inv(mean_count);
  vector[M] t_c = centred(t[1:M], ones, survey_site, R);
  matrix[R, 2] sums
    = append_col(sum_by(t_c .* t_c, survey_site, R), sum_by(t_c .* y_c, survey_site, R));
  vector[R] t_by_area = sum_by(t_c .* log_area_c, survey_site, R);
}
parameters {
  vector<lower=0>[G] tau_raw;
  vector[G] group_raw;
  vector[R] site_raw;
  vector[R] level_raw;
  real<lower=0> gamma;
  real<lower=1e-8> inv_phi;  // below the bound, rounding would swamp the likelihood
}
transformed parameters {
  vector[G] tau = tau_raw .* sites_vary;
  real phi = inv(inv_phi);
}
model {
  vector[R] weight = inv(inv_phi + other_variance);
  matrix[R, 2] site_evidence
    = append_col(weight .* col(sums, 1), weight .* (col(sums, 2) - gamma * t_by_area));
  vector[R] site_scale = tau[site_group];
  matrix[G, 2] group_evidence = pool(site_evidence, site_scale, sites_in_group);
  vector[G] group_rate = locate(group_evidence, group_raw);
  matrix[R, 2] on_site = on_effect(site_evidence, group_rate[site_group], site_scale);
  vector[R] site_z = locate(on_site, site_raw);
  vector[R] site_rate = group_rate[site_group] + site_scale .* site_z;
  vector[R] level_sd = inv_sqrt(surveys[1:R] .* weight);
  vector[R] level = mean_y + level_sd .* level_raw;  // log(eta) in the middle of the site's data

  // Effects, and the Jacobian of the change from *_raw
  target += std_normal_lpdf(site_z) + log_spread(on_site);
  target += log_spread(group_evidence) + sum(log(level_sd));

  // Likelihood
  vector[M] log_eta = level[survey_site] + site_rate[survey_site] .* t_c + gamma * log_area_c;
  // neg_binomial_2_log, written out so that lgamma runs once for each distinct count
  target += dot_product(y, log_eta) - dot_product(y + phi, log(exp(log_eta) + phi))
            + dot_product(distinct_times, lgamma(distinct_count + phi))
            + M * (phi * log(phi) - lgamma(phi));

  // Priors
  target += normal_lpdf(group_rate | 0, 1000);
  target += sum(log(tau_raw)) - dot_self(tau_raw);  // exponential(1) on its square
  target += gamma_lpdf(gamma | 1, 1);
  target += normal_lpdf(inv_phi | 0, 1);
}
generated quantities {
  vector[G] alpha;
  // The log density of site i in a year is x[i] + a[i] * t.
  vector[S] x;
  vector[S] a;
  {
    vector[R] weight = inv(inv_phi + other_variance);
    matrix[R, 2] site_evidence
      = append_col(weight .* col(sums, 1), weight .* (col(sums, 2) - gamma * t_by_area));
    vector[R] site_scale = tau[site_group];
    matrix[G, 2] group_evidence = pool(site_evidence, site_scale, sites_in_group);
    vector[G] group_rate = locate(group_evidence, group_raw);
    matrix[R, 2] on_site = on_effect(site_evidence, group_rate[site_group], site_scale);
    vector[R] site_z = locate(on_site, site_raw);
    vector[R] site_rate = group_rate[site_group] + site_scale .* site_z;
    vector[R] level_sd = inv_sqrt(surveys[1:R] .* weight);
    vector[R] level = mean_y + level_sd .* level_raw;  // log(eta) in the middle of the site's data

    vector[S] all_rates;
    vector[S] all_levels;
    all_rates[1:R] = site_rate;
    all_levels[1:R] = level;
    if (R < S) {
      // With one survey, rates come from their prior, and eta / (eta + phi) ~ beta(count, phi).
      // That is drawn as a ratio of gammas, on the log scale so that a small phi cannot underflow.
      vector[S - R] lone_phi = rep_vector(phi, N - M);
      all_rates[R + 1:S] = group_rate[group[R + 1:S]]
        + tau[group[R + 1:S]] .* noise_rng(S - R);
      all_levels[R + 1:S] = log(lone_phi .* to_vector(gamma_rng(count[M + 1:N], 1))
                                ./ to_vector(gamma_rng(lone_phi + 1, 1)))
                            + to_vector(exponential_rng(lone_phi));
    }
    alpha = group_rate;
    a = all_rates;
    x = all_levels - a .* mean_t - gamma * mean_log_area;
  }

  // Change from t_from. E[Lambda], the paper's trend index, takes each year's rate as drawn afresh.
  matrix[G, T] log_expected_path;  // to each year
  vector[G] log_expected_trend;    // to t_to, as are the next two
  vector[G] log_median_site_trend;
  vector[G] probit_share_declining;
  {
    // The last element is t_to.
    vector[T + 1] upto = append_row(fmax(years, t_from), t_to);
    vector[T + 1] since = rep_vector(t_from, T + 1);
    vector[G] a_variance = square(tau);
    vector[T + 1] a_span = upto - since;
    vector[T + 1] a_steps = a_span;  // the sum of squared yearly steps
    matrix[G, T + 1] path = alpha * a_span' + 0.5 * a_variance * a_steps';
    log_expected_path = path[:, 1:T];
    log_expected_trend = col(path, T + 1);
    log_median_site_trend = alpha * a_span[T + 1];
    probit_share_declining = -log_median_site_trend
      ./ sqrt(a_variance * square(a_span[T + 1]));
  }
}
