## Several pools are a struct array.

%!shared spins, seq, A
%! pools = struct('fraction', {0.2, 0.1}, 'R', {[5; 5; 2], [7; 7; 3]}, 'k', {4, [0; 6]});
%! pools(2).k_back = [1; 0];
%! spins = struct('R', [3; 3; 1], 'M0', 0, 'M', [0; 0; 1; 0; 0; 2; 0; 0; 3], 'pools', pools);
%! seq = struct('dt', 0.2);
%! A = [-1 - 0.8 - 1, 4, 0; 0.8, -2 - 4, 6; 1, 0, -3 - 6];

%!test # rows of k name the earlier pools, and [] takes the default
%! M = bloch_simulate(seq, spins);
%! assert(M(3:3:9), expm(0.2 * A) * [1; 2; 3], 1e-14);

%!test # a cell array of structs is the same, and an empty array is no pool
%! assert(bloch_simulate(seq, setfield(spins, 'pools', num2cell(spins.pools))), bloch_simulate(seq, spins));
%! assert(bloch_simulate(seq, struct('R', [3; 3; 1], 'pools', spins.pools([]))), [0; 0; 1]);

%!test # sixteen pools are the most
%! many = struct('R', [3; 3; 1], 'pools', repmat(spins.pools(1), 1, 15));
%! assert(size(bloch_simulate(seq, many)), [48, 1]);
%! many.pools(16) = many.pools(1);
%! refused(@() bloch_simulate(seq, many), 'limit', 'spins.pools', '16 pools');

%!test # balance with an empty pool is undefined
%! other = spins;
%! other.pools(1).fraction = 0;
%! other.pools(2).k_back = [];
%! refused(@() bloch_simulate(seq, other), 'value', 'pools(2).k_back', 'pool 2 has a fraction of 0');
