// pooled-state-space: random walks that sites share in part, with local extinctions; the model of `loxo assess`
//
//   log mu[s, t] = level[s] + (alpha + rate[s]) t + shared_walk[t] + year[t] + walk[s, t] + effects
//   count has the mean mu, and the variance mu + clumping^2 typical mu + (cv_fitted^2 + se^2) mu^2
//   a site may be empty before its first positive count, and after its last
//
// `loxo render pooled-state-space --plain` says that in full. This form only changes the
// coordinates. Walks are written in "waves" and the shared curve in "shapes": bases in which their
// priors are independent. Each is drawn about where a normal approximation to the counts (`guess`)
// puts it, given the scales. The likelihood is exact, so a poor guess costs time and nothing else.
functions {
  // The totals of consecutive runs of x. Run i lies between ends[i] and ends[i + 1].
  vector sums(vector x, array[] int ends) {
    vector[size(ends)] so_far = append_row(0, cumulative_sum(x))[ends];
    return so_far[2:size(ends)] - so_far[1:(size(ends) - 1)];
  }

  // A block-diagonal matrix times x. `source` gives each of its columns an element of x.
  vector by_blocks(data array[] matrix blocks, vector x, array[] int source) {
    matrix[rows(blocks[1]), size(blocks)] given = to_matrix(x[source], rows(blocks[1]), size(blocks));
    matrix[rows(blocks[1]), size(blocks)] product;
    for (b in 1:size(blocks)) product[:, b] = blocks[b] * col(given, b);
    return to_vector(product);
  }

  vector noise_rng(int n) {
    return to_vector(normal_rng(rep_vector(0, n), 1));
  }

  // Draws one year for each site, with these weights. Gives 1 from `lag` years after it on, and else 0.
  vector has_passed_rng(vector weight, real lag, array[] int ends, array[] int site) {
    int S = size(ends) - 1;
    vector[rows(weight)] so_far = cumulative_sum(weight);
    vector[S] drawn = append_row(0, so_far)[ends[1:S]]
                      + sums(weight, ends) .* to_vector(uniform_rng(rep_vector(1e-6, S), 1 - 1e-6));
    return fmin(ceil(fmax(so_far - lag * weight - drawn[site], 0)), 1);
  }
}
data {
  int<lower=1> N, S, G, T;               // surveys, sites, groups and years
  array[N] int<lower=1, upper=S> site;
  array[S] int<lower=1, upper=G> group;
  array[S + 1] int survey_ends;
  vector[N] t;                           // years from the year before the first survey
  vector<lower=0>[N] units;              // each count, in the least step that its series can take
  vector<lower=0>[N] cv;                 // each survey's relative standard error; 0 if unknown
  vector[N] log_offset;                  // area and effort, against the usual
  vector<lower=0>[N] area;               // 1 where areas are unknown
  vector[S] log_unit, log_scale;         // from a site's units to its counts, and to its density
  vector<lower=0>[S] typical;            // the size at which `clumping` is a CV
  vector[S] site_size;                   // from 0 if it is tiny to 1 if it is huge, less the group's mean
  vector<lower=0>[S] share;              // of its group's mean counts
  vector<lower=0, upper=1>[G] sites_vary;  // 0 for a group of one site
  vector[G] first, last, level_guess;    // a group's years on the scale of t, and its mean level
  vector[S] first_seen, last_seen;       // the years of a site's first and last positive counts

  // Methods and covariates. Matrices are in compressed rows: values, columns and row starts.
  int<lower=0> E, NT, NR, NM;
  vector[NT] term_w; array[NT] int term_v; array[N + 1] int term_u;        // within sites
  vector[NR] trait_w; array[NR] int trait_v; array[S + 1] int trait_u;     // on a site's rate
  vector[NM] usual_w; array[NM] int usual_v; array[S + 1] int usual_u;     // its mix of methods
  vector[E] effect_sd, effect_information;
  matrix[G, E] methods_of;

  // The bases, and the guess in them
  int<lower=1> J, K, V, B, width;        // waves, shapes, a site's years with surveys, and blocks
  array[B] matrix[width, width] waves;   // each block has one site or more: their years by their waves
  array[B * width] int row_wave, row_visit;
  array[N] int survey_row;
  array[J] int wave_row;
  array[V + 1] int visit_ends;
  array[J] int wave_site;
  array[S + 1] int wave_ends;
  vector[J] wave_scale, wave_time;
  vector[N] own_time, survey_weight;
  matrix[G * (T + 2), K] shapes;         // each group's years, with one more at either end
  array[N] int shared_cell;
  array[K] int shape_group;
  vector[K] shape_scale, line_scale, line_link, shape_start;
  matrix[J + S, K] shape_in_waves;
  vector[J + S] guess;                   // the waves, and then the levels
  vector[S] guess_size, guess_weight, own_noise;

  // The ways in which a site's last or first zeros can be split between present and empty
  int<lower=1> W, P;
  array[W] int way_from, way_to;         // the zeros that were counted while it was occupied
  array[2 * S + 1] int way_ends;         // each site's ways of leaving, and then those of arriving
  array[W] int way_kind;                 // its place in append_row(lost, arrived)
  vector[W] way_years, way_stays;        // its share of the years; 1 if it runs to the end
  vector[N] at_edge;                     // 1 for those zeros
  array[P] int positive;

  // Each site in each year, site after site
  array[S * T] int before, after;        // its last survey up to that year, and its first from then on
}
transformed data {
  int H = T + 2;
  vector[N] own_variance = square(cv);
  vector[P] seen = units[positive];
  vector[N] not_at_edge = 1 - at_edge;
  matrix[K, J] shape_rows = shape_in_waves[1:J]';
  matrix[K, J] shape_squares = square(shape_rows);
  vector[J] wave_at_start = shape_in_waves[1:J] * shape_start;
  array[B] matrix[width, width] to_waves;
  vector[S] surveys_at = sums(rep_vector(1, N), survey_ends);
  vector[S] share_positive = sums(fmin(ceil(units), 1), survey_ends) ./ surveys_at;
  vector[G] methods = rep_vector(1, G);
  vector[G] sites_in = rep_vector(0, G);
  matrix[G, K] in_group = rep_matrix(0, G, K);
  vector[K] is_line = append_row(rep_vector(1, G), rep_vector(0, K - G));
  vector[G * H] is_surveyed = rep_vector(0, G * H);
  vector[G * H] shared_time;
  array[G * H] int shared_group;
  array[G + 1] int shared_ends;
  array[N] int survey_cell;
  array[S * T] int cell_site, cell_shared, past_before;
  array[S + 1] int cell_ends;
  vector[S * T] part, beyond, may_leave, may_arrive, is_last, is_first;
  if (E > 0) methods += methods_of * rep_vector(1, E);
  for (b in 1:B) to_waves[b] = waves[b]';
  for (k in 1:K) in_group[shape_group[k], k] = 1;
  for (n in 1:N) {
    is_surveyed[shared_cell[n]] = 1;
    survey_cell[n] = (site[n] - 1) * T + (shared_cell[n] - 1) % H;
  }
  for (g in 0:G) shared_ends[g + 1] = g * H + 1;
  for (c in 1:(G * H)) {
    shared_group[c] = (c - 1) %/% H + 1;
    shared_time[c] = (c - 1) % H;
  }
  for (s in 0:S) cell_ends[s + 1] = s * T + 1;
  for (s in 1:S) {
    int g = group[s];
    sites_in[g] += 1;
    for (year in 1:T) {
      int c = (s - 1) * T + year;
      real from = t[before[c]];
      real to = t[after[c]];
      cell_site[c] = s;
      cell_shared[c] = (g - 1) * H + year + 1;
      past_before[c] = before[c] + 1;
      part[c] = to > from ? (year - from) / (to - from) : 0;
      beyond[c] = to > from ? 0 : year - from;
      may_leave[c] = (year >= last_seen[s] && year < last[g]) / (last[g] - first[g]);
      may_arrive[c] = (year <= first_seen[s] && year > first[g]) / (last[g] - first[g]);
      is_last[c] = year == last[g];
      is_first[c] = year == first[g];
    }
  }
  vector[S * T] unseen = part .* (1 - part) .* (t[after] - t[before]) + abs(beyond);
  vector[S * T] faded = beyond .* (1 - exp(-abs(beyond) / 15)) * 15 ./ fmax(abs(beyond), 1);
  array[S] int leave_from = way_from[way_ends[1:S]];
  array[S] int arrive_to = way_to[way_ends[(S + 1):(2 * S)]];
}
parameters {
  matrix[G, 10] probit_raw;              // of the scales below
  vector<lower=0>[G] level_sd_raw;
  vector[G] size_rate_raw, level_mean_raw;
  vector<lower=0>[E > 0 ? G : 0] method_sd_raw;
  vector[E] effect_raw;
  vector[K] shape_raw;
  vector[S] rate_raw, level_raw;
  vector[J] wave_raw;
}
transformed parameters {
  // A scale near 0 has a long tail on the log scale, which chains cross slowly. Here it has none.
  matrix[G, 10] scale_raw = -log(Phi(-probit_raw));
  vector[G] sigma_shared = 0.1 * col(scale_raw, 1);
  vector[G] sigma_year = 0.1 * col(scale_raw, 2);
  vector[G] sigma = 0.1 * col(scale_raw, 3) .* sites_vary;
  vector[G] tau = 0.03 * col(scale_raw, 4) .* sites_vary;
  vector[G] tau_large = 0.03 * col(scale_raw, 5) .* sites_vary;
  vector[G] cv_fitted = 0.2 * col(scale_raw, 6);
  vector[G] clumping = 0.1 * col(scale_raw, 7);
  vector[G] alpha_sd_raw = 0.04 * col(scale_raw, 8);
  vector[G] lost = 1 * square(expm1(-col(scale_raw, 9) / 3));
  vector[G] arrived = 1 * square(expm1(-col(scale_raw, 10) / 5));
  vector[G] size_rate = 0.06 * size_rate_raw .* sites_vary;
  vector[E] effect;
  if (E > 0) {
    effect = effect_raw ./ sqrt(effect_information + inv_square(effect_sd + methods_of' * method_sd_raw));
  }
}
model {
  vector[S] noise = square(cv_fitted)[group] + square(0.03);
  vector[S] excess = square(clumping)[group] .* typical;
  vector[S] in_clumps = share_positive .* excess;  // a count far below a clump still says much
  vector[S] guess_variance = noise + own_noise + (1 + excess) ./ (guess_size + 0.7 * in_clumps);
  vector[S] large = share .* square(tau_large)[group] + 1e-12;
  vector[S] step_variance = square(sigma)[group] + 5 * large;
  vector[S] rate_variance = square(tau)[group] + large;
  vector[S] rate_mean = size_rate[group] .* site_size;
  vector[J + S] unexplained = guess + append_row(rep_vector(0, J), log1p(0.3 * in_clumps ./ guess_size));
  vector[N] adjustment = log_offset;
  if (E > 0) {
    vector[N] explained = csr_matrix_times_vector(N, E, term_w, term_v, term_u, effect);
    adjustment += explained;
    vector[N] weighted = survey_weight .* explained;
    unexplained -= append_row(by_blocks(to_waves, sums(weighted, visit_ends), row_visit)[wave_row],
                              sums(weighted, survey_ends) ./ guess_weight);
    rate_mean += csr_matrix_times_vector(S, E, trait_w, trait_v, trait_u, effect);
  }
  vector[J] wave_noise = guess_variance[wave_site];
  vector[J] wave_variance = step_variance[wave_site] .* wave_scale;
  vector[J] precision = inv(wave_variance + wave_noise);

  // The shared curve: for each group a line, and then its bends
  vector[K] walk_variance = square(sigma_shared)[shape_group];
  vector[K] shape_variance = walk_variance .* shape_scale + square(sigma_year)[shape_group]
                             + square(alpha_sd_raw)[shape_group] .* line_scale;
  vector[K] information = shape_squares * precision + 1e-9;
  vector[K] trust = inv(1 + information .* square(tau)[shape_group] .* line_scale ./ sites_in[shape_group]);
  vector[K] shape_precision = trust .* information + inv(shape_variance);
  vector[K] pull = trust .* (shape_rows * (precision .* (unexplained[1:J] - wave_at_start)));
  vector[K] shape = shape_start + (pull - shape_start ./ shape_variance) ./ shape_precision
                    + shape_raw ./ sqrt(shape_precision);
  vector[K] link = walk_variance .* line_link;
  vector[G] line_variance = shape_variance[1:G] - in_group * (square(link) ./ shape_variance);
  unexplained -= shape_in_waves * shape;

  // Each site's rate given that curve, its walk given its rate, and its level
  vector[J] left = unexplained[1:J];
  vector[S] rate_precision = sums(square(wave_time) .* precision, wave_ends) + inv(rate_variance);
  vector[S] rate = (sums(wave_time .* precision .* left, wave_ends) + rate_mean ./ rate_variance)
                   ./ rate_precision + rate_raw ./ sqrt(rate_precision);
  vector[J] kept = wave_variance .* precision;
  vector[J] wave = kept .* (left - wave_time .* rate[wave_site]) + sqrt(kept .* wave_noise) .* wave_raw;
  vector[S] level_mean = (level_guess + level_mean_raw)[group];
  vector[S] level_pull = guess_weight ./ guess_variance;
  vector[S] level_prior = inv_square(level_sd_raw)[group];
  vector[S] level_precision = level_pull + level_prior;
  vector[S] level = (unexplained[(J + 1):(J + S)] .* level_pull + level_mean .* level_prior)
                    ./ level_precision + level_raw ./ sqrt(level_precision);
  vector[N] own = level[site] + rate[site] .* own_time + by_blocks(waves, wave, row_wave)[survey_row];

  vector[N] mu = exp(own + (shapes * shape)[shared_cell] + adjustment);
  vector[N] phi = inv(noise[site] + own_variance + excess[site] ./ mu);
  vector[N] log_none = -phi .* log1p(mu ./ phi);  // the log probability of a zero
  vector[N + 1] zeros_so_far = append_row(0, cumulative_sum(at_edge .* log_none));

  // Likelihood
  vector[P] size_seen = phi[positive];
  vector[W] leaves = append_row(lost, arrived)[way_kind];
  vector[W] way = exp(zeros_so_far[way_to] - zeros_so_far[way_from])
                  .* (way_stays + leaves .* (way_years - way_stays));
  target += sum(lgamma(seen + size_seen) - lgamma(size_seen)) + dot_product(not_at_edge, log_none)
            - dot_product(seen, log1p(size_seen ./ mu[positive]));
  target += sum(log(sums(way, way_ends)));

  // Priors of the states, each with the Jacobian of its coordinates
  vector[K] scaled = shape ./ shape_variance;
  target += normal_lpdf(shape[1:G] | in_group * (link .* scaled), sqrt(line_variance));
  target += -0.5 * (dot_product(1 - is_line, shape .* scaled + log(shape_variance)) + sum(log(shape_precision)));
  target += -0.5 * (sum(square(rate - rate_mean) ./ rate_variance) + sum(log(rate_variance .* rate_precision)));
  target += -0.5 * (sum(square(wave) ./ wave_variance) - sum(log(precision .* wave_noise)));
  target += -0.5 * sum(log(level_precision));
  target += normal_lpdf(sums(own, survey_ends) ./ surveys_at | level_mean, level_sd_raw[group]);
  if (E > 0) {
    // Methods are drawn about a common mean, and measured against their group's commonest.
    vector[E] spread = effect_sd + methods_of' * method_sd_raw;
    target += normal_lpdf(effect | 0, spread) - 0.5 * sum(log(effect_information + inv_square(spread)));
    target += 0.5 * sum(square((methods_of * effect) ./ method_sd_raw) ./ methods);
    method_sd_raw ~ exponential(2);
  }

  // Priors of the scales. The last three are exponential(1), which this Jacobian leaves them.
  target += sum(scale_raw[:, 1:7]) - 0.5 * dot_self(to_vector(probit_raw));
  sigma_shared ~ exponential(7);
  sigma_year ~ exponential(7);
  0.1 * col(scale_raw, 3) ~ exponential(10);
  0.03 * col(scale_raw, 4) ~ exponential(33);
  0.03 * col(scale_raw, 5) ~ exponential(33);
  cv_fitted ~ exponential(2.5);
  clumping ~ normal(0, 0.25);
  size_rate_raw ~ student_t(3, 0, 1);
  level_mean_raw ~ normal(0, 3);
  level_sd_raw ~ lognormal(0.3, 0.7);
}
generated quantities {
  vector[G] alpha;
  matrix[S, T] site_curve;               // log density
  vector[N] survey_effect;               // what a survey's log mean has besides
  {
    vector[S] noise = square(cv_fitted)[group] + square(0.03);
    vector[S] excess = square(clumping)[group] .* typical;
    vector[S] in_clumps = share_positive .* excess;  // a count far below a clump still says much
    vector[S] guess_variance = noise + own_noise + (1 + excess) ./ (guess_size + 0.7 * in_clumps);
    vector[S] large = share .* square(tau_large)[group] + 1e-12;
    vector[S] step_variance = square(sigma)[group] + 5 * large;
    vector[S] rate_variance = square(tau)[group] + large;
    vector[S] rate_mean = size_rate[group] .* site_size;
    vector[J + S] unexplained = guess + append_row(rep_vector(0, J), log1p(0.3 * in_clumps ./ guess_size));
    vector[N] adjustment = log_offset;
    if (E > 0) {
      vector[N] explained = csr_matrix_times_vector(N, E, term_w, term_v, term_u, effect);
      adjustment += explained;
      vector[N] weighted = survey_weight .* explained;
      unexplained -= append_row(by_blocks(to_waves, sums(weighted, visit_ends), row_visit)[wave_row],
                                sums(weighted, survey_ends) ./ guess_weight);
      rate_mean += csr_matrix_times_vector(S, E, trait_w, trait_v, trait_u, effect);
    }
    vector[J] wave_noise = guess_variance[wave_site];
    vector[J] wave_variance = step_variance[wave_site] .* wave_scale;
    vector[J] precision = inv(wave_variance + wave_noise);

    // The shared curve: for each group a line, and then its bends
    vector[K] walk_variance = square(sigma_shared)[shape_group];
    vector[K] shape_variance = walk_variance .* shape_scale + square(sigma_year)[shape_group]
                               + square(alpha_sd_raw)[shape_group] .* line_scale;
    vector[K] information = shape_squares * precision + 1e-9;
    vector[K] trust = inv(1 + information .* square(tau)[shape_group] .* line_scale ./ sites_in[shape_group]);
    vector[K] shape_precision = trust .* information + inv(shape_variance);
    vector[K] pull = trust .* (shape_rows * (precision .* (unexplained[1:J] - wave_at_start)));
    vector[K] shape = shape_start + (pull - shape_start ./ shape_variance) ./ shape_precision
                      + shape_raw ./ sqrt(shape_precision);
    vector[K] link = walk_variance .* line_link;
    vector[G] line_variance = shape_variance[1:G] - in_group * (square(link) ./ shape_variance);
    unexplained -= shape_in_waves * shape;

    // Each site's rate given that curve, its walk given its rate, and its level
    vector[J] left = unexplained[1:J];
    vector[S] rate_precision = sums(square(wave_time) .* precision, wave_ends) + inv(rate_variance);
    vector[S] rate = (sums(wave_time .* precision .* left, wave_ends) + rate_mean ./ rate_variance)
                     ./ rate_precision + rate_raw ./ sqrt(rate_precision);
    vector[J] kept = wave_variance .* precision;
    vector[J] wave = kept .* (left - wave_time .* rate[wave_site]) + sqrt(kept .* wave_noise) .* wave_raw;
    vector[S] level_mean = (level_guess + level_mean_raw)[group];
    vector[S] level_pull = guess_weight ./ guess_variance;
    vector[S] level_prior = inv_square(level_sd_raw)[group];
    vector[S] level_precision = level_pull + level_prior;
    vector[S] level = (unexplained[(J + 1):(J + S)] .* level_pull + level_mean .* level_prior)
                      ./ level_precision + level_raw ./ sqrt(level_precision);
    vector[N] own = level[site] + rate[site] .* own_time + by_blocks(waves, wave, row_wave)[survey_row];

    vector[N] mu = exp(own + (shapes * shape)[shared_cell] + adjustment);
    vector[N] phi = inv(noise[site] + own_variance + excess[site] ./ mu);
    vector[N] log_none = -phi .* log1p(mu ./ phi);  // the log probability of a zero
    vector[N + 1] zeros_so_far = append_row(0, cumulative_sum(at_edge .* log_none));

    // Draw the parts of the shared curve from their priors, and move them to fit its shapes.
    vector[G] alpha_variance = square(alpha_sd_raw);
    vector[G] free_alpha = sqrt(alpha_variance) .* noise_rng(G);
    vector[G * H] free_walk = cumulative_sum(sigma_shared[shared_group] .* noise_rng(G * H));
    vector[G * H] free_year = sigma_year[shared_group] .* noise_rng(G * H);
    vector[K] miss = shape - shapes' * (free_alpha[shared_group] .* shared_time + free_walk + free_year);
    vector[K] on_line = ((miss[1:G] - in_group * (link .* miss ./ shape_variance)) ./ line_variance)[shape_group];
    vector[G * H] move = shapes * (is_line .* on_line + (1 - is_line) .* (miss - link .* on_line) ./ shape_variance);
    alpha = free_alpha + alpha_variance .* sums(move .* shared_time, shared_ends);
    vector[G * H] year = is_surveyed .* (free_year + square(sigma_year)[shared_group] .* move);
    vector[G * H] shared = alpha[shared_group] .* shared_time + free_walk
                           + cumulative_sum(square(sigma_shared)[shared_group] .* (move - cumulative_sum(move)));
    shared -= (sums(is_surveyed .* (shared + year), shared_ends) ./ sums(is_surveyed, shared_ends))[shared_group];

    // Numbers have the mean year effect of three years.
    vector[G * H] good = exp(year);
    shared += log((append_row(1, good[1:(G * H - 1)]) + good + append_row(good[2:(G * H)], 1)) / 3);

    // Between and beyond a site's surveys its walk goes on, less half its variance, so that doubt
    // alone adds no animals. Its own rate fades.
    vector[S * T] free = cumulative_sum(sqrt(step_variance)[cell_site] .* noise_rng(S * T));
    vector[N] moved = own - free[survey_cell];
    vector[S * T] curve = shared[cell_shared] + free - 0.5 * step_variance[cell_site] .* unseen
                          + (1 - part) .* moved[before] + part .* moved[after]
                          + rate_mean[cell_site] .* beyond + (rate - rate_mean)[cell_site] .* faded;
    if (E > 0) {
      curve -= csr_matrix_times_vector(S, E, usual_w, usual_v, usual_u, effect)[cell_site];
    }
    survey_effect = log(mu ./ area) - curve[survey_cell] + (log_unit - log_scale)[site];

    // Each site's last and first occupied years. When it is empty, its numbers are e^-30 of its curve.
    vector[S * T] to_leave = exp(fmin(zeros_so_far[past_before] - zeros_so_far[leave_from][cell_site], 0))
                             .* (is_last + lost[group][cell_site] .* (may_leave - is_last));
    vector[S * T] to_arrive = exp(fmin(zeros_so_far[arrive_to][cell_site] - zeros_so_far[after], 0))
                              .* (is_first + arrived[group][cell_site] .* (may_arrive - is_first));
    curve -= 30 * (1 - (1 - has_passed_rng(to_leave, 1, cell_ends, cell_site))
                       .* has_passed_rng(to_arrive, 0, cell_ends, cell_site));
    site_curve = to_matrix(curve + log_scale[cell_site], T, S)';
  }
}
