// dip: a line, with a dip in the counts of recent years
//
//   log(count / area) ~ normal(x[i] + a[i] * t, sigma)    at site i, with x[i] flat
//   a[i] ~ normal(alpha, tau)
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

  // The log of the integral of the evidence over its rates, up to a constant.
  real log_integral(matrix evidence) {
    return log_spread(evidence) + 0.5 * sum(square(col(evidence, 2)) ./ col(evidence, 1));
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
  int<lower=1> T;                        // years to report
  vector[T] years;                       // on the scale of t
  real t_from;                           // the assessment period
  real<lower=t_from> t_to;
}
transformed data {
  vector[N] log_density = log(count ./ area);
  matrix[G, S] sites_in_group = membership(group, G);
  vector[N] recent = fmin(fmax(t - 7, 0), 1);
}
parameters {
  vector<lower=0>[G] tau_raw;
  vector[G] group_raw;
  real<lower=0> sigma;
  real shift;
  vector[G] dip;
}
transformed parameters {
  vector[G] tau = tau_raw .* sites_vary;
}
model {
  vector[N] y = log_density - (shift + dip[group[site]] .* recent);
  vector[N] weight = inv(rep_vector(square(sigma), N));
  vector[S] site_weight = sum_by(weight, site, S);
  vector[N] y_c = centred(y, weight, site, S);
  vector[N] t_c = centred(t, weight, site, S);
  matrix[S, 2] site_evidence
    = append_col(sum_by(weight .* t_c .* t_c, site, S), sum_by(weight .* t_c .* y_c, site, S));
  vector[S] site_scale = tau[group];
  matrix[G, 2] group_evidence = pool(site_evidence, site_scale, sites_in_group);
  vector[G] group_rate = locate(group_evidence, group_raw);

  // Likelihood, integrated over the intercepts, and then over each level of effects
  target += 0.5 * (sum(log(weight)) - sum(log(site_weight)) - dot_product(weight, square(y_c)));
  target += log_integral(on_effect(site_evidence, rep_vector(0, S), site_scale));
  target += log_integral(group_evidence) + std_normal_lpdf(group_raw);

  // Priors
  // group_rate is flat.
  target += normal_lpdf(tau_raw | 0, 1);
  target += normal_lpdf(sigma | 0, 1);
  shift ~ normal(0, 0.1);
  dip ~ normal(0, 1);
}
generated quantities {
  vector[G] alpha;
  // The log density of site i in a year is x[i] + a[i] * t.
  vector[S] x;
  vector[S] a;
  vector[N] survey_effect = shift + dip[group[site]] .* recent;
  {
    vector[N] y = log_density - (survey_effect);
    vector[N] weight = inv(rep_vector(square(sigma), N));
    vector[S] site_weight = sum_by(weight, site, S);
    vector[N] y_c = centred(y, weight, site, S);
    vector[N] t_c = centred(t, weight, site, S);
    matrix[S, 2] site_evidence
      = append_col(sum_by(weight .* t_c .* t_c, site, S), sum_by(weight .* t_c .* y_c, site, S));
    vector[S] site_scale = tau[group];
    matrix[G, 2] group_evidence = pool(site_evidence, site_scale, sites_in_group);
    vector[G] group_rate = locate(group_evidence, group_raw);
    vector[S] parent = group_rate[group];
    vector[S] site_rate = parent + site_scale
      .* locate(on_effect(site_evidence, parent, site_scale), noise_rng(S));
    alpha = group_rate;
    a = site_rate;
    x = sum_by(weight .* (y - a[site] .* t), site, S) ./ site_weight
        + noise_rng(S) ./ sqrt(site_weight);
  }
}
