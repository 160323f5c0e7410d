// Call Ordinate: sets `ordinate` at the chord fraction `fraction`, from the ten Bernstein coefficients in shape[].
Macro Ordinate
  ordinate = 0;
  binomial = 1;
  For term In {0:9}
    ordinate += shape[term] * binomial * fraction^term * (1 - fraction)^(9 - term);
    binomial = binomial * (9 - term) / (term + 1);
  EndFor
  ordinate *= Sqrt(fraction) * (1 - fraction);
Return
