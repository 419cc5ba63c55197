// The CITES MIKE model of the trend in PIKE, the proportion of illegally killed elephants:
//   illegal ~ binomial(carcasses, p), with logit(p) = year effect + site effect + site-year effect.
data {
  int<lower=1> N;  // site-years with carcasses
  int<lower=1> S;  // sites
  int<lower=2> Y;  // years
  array[N] int<lower=1, upper=S> site;
  array[N] int<lower=1, upper=Y> year;
  array[N] int<lower=1> carcasses;
  array[N] int<lower=0> illegal;
  vector[Y] calendar_year;
}
transformed data {
  // Rough logits and their precisions. They set the sampler's units, not the posterior.
  vector[N] legal = to_vector(carcasses) - to_vector(illegal);
  vector[N] observed = log((to_vector(illegal) + 0.5) ./ (legal + 0.5));
  vector[N] information = to_vector(illegal) .* legal ./ to_vector(carcasses);
  vector[N] weight = information ./ (1 + information);
  real overall = dot_product(weight, observed) / (sum(weight) + 1);
  vector[S] site_information = rep_vector(0, S);
  vector[S] site_pull = rep_vector(0, S);
  array[N] int place;  // in a grid of all sites in all years
  for (i in 1:N) {
    site_information[site[i]] += weight[i];
    site_pull[site[i]] += weight[i] * (observed[i] - overall);
    place[i] = site[i] + S * (year[i] - 1);
  }
  int R = min(Y, 5);
  vector[R] recent = tail(calendar_year, R) - mean(tail(calendar_year, R));
}
parameters {
  vector[Y] year_raw;  // the year effect plus the mean site effect
  vector[S] site_raw;
  vector[N] site_year_raw;
  real<lower=0> precision_site;
  real<lower=0> precision_site_year;
}
transformed parameters {
  real sigma_site = inv_sqrt(precision_site);
  real sigma_site_year = inv_sqrt(precision_site_year);
  vector[S] site_effect = site_pull ./ (site_information + precision_site)
                          + site_raw ./ sqrt(site_information + precision_site);
  vector[Y] year_effect = year_raw - mean(site_effect);
}
model {
  vector[N] expected = year_effect[year] + site_effect[site];
  vector[N] precision = information + precision_site_year;
  vector[N] logit_pike = expected + information .* (observed - expected) ./ precision
                         + site_year_raw ./ sqrt(precision);
  // The Jacobians of the two changes of units.
  target += -0.5 * (sum(log(precision)) + sum(log(site_information + precision_site)));

  target += gamma_lupdf(precision_site | 0.001, 0.001);
  target += gamma_lupdf(precision_site_year | 0.001, 0.001);
  target += normal_lupdf(year_effect | 0, sqrt(1000));
  target += normal_lupdf(site_effect | 0, sigma_site);
  target += normal_lupdf(logit_pike | expected, sigma_site_year);
  target += binomial_logit_lupmf(illegal | carcasses, logit_pike);
}
generated quantities {
  // The plain mean over all sites. One without carcasses in a year gets a new site-year effect.
  vector[Y] pike;
  {
    vector[N] expected = year_effect[year] + site_effect[site];
    vector[N] precision = information + precision_site_year;
    vector[N] logit_pike = expected + information .* (observed - expected) ./ precision
                           + site_year_raw ./ sqrt(precision);
    vector[S * Y] grid = to_vector(rep_matrix(site_effect, Y) + rep_matrix(year_effect', S));
    grid = to_vector(normal_rng(grid, sigma_site_year));
    grid[place] = logit_pike;
    pike = (rep_row_vector(1.0 / S, S) * to_matrix(inv_logit(grid), S, Y))';
  }
  // The least-squares slope over the last 5 years.
  real pike_slope = dot_product(recent, tail(pike, R)) / dot_self(recent);
}
