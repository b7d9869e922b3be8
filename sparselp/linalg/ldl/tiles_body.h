/* The loops that tiles.h declares, for one REAL and one size of vector. */

#define Vector NAMED(Vector)
#define LANES ((int)(sizeof(Vector) / sizeof(REAL)))
#define SPREAD(x) ((x) - (Vector){0})
#ifdef TILE_BYTES
typedef REAL Vector __attribute__((vector_size(TILE_BYTES), aligned(sizeof(REAL)), may_alias));
#define LANE(vector, lane) (vector)[lane]
#else
typedef REAL Vector;
#define LANE(vector, lane) (vector)
#endif
#define AT(address) (*(Vector *)(address))

/* R rows by V vectors of the product stay in registers until they are subtracted. R and V are
 * constants at each call, so that every loop but the one over k unrolls. */
TILE_TARGET TILE_INLINE void NAMED(tile)(const int R, const int V, const Update *u,
                                         const REAL *a, REAL *const *line, int32_t first) {
  const REAL *b = (const REAL *)u->packed + (int64_t)first * u->depth;
  const int64_t stride = u->stride, depth = u->depth;
  Vector sum[6][2];
  for (int r = 0; r < R; r++)
    for (int v = 0; v < V; v++) sum[r][v] = (Vector){0};
  for (int64_t k = 0; k < depth; k++, b += 2 * LANES) {
    const Vector left = AT(b), right = AT(b + (V - 1) * LANES);
    for (int r = 0; r < R; r++) {
      const Vector entry = SPREAD(a[r * stride + k]);
      sum[r][0] = FMA(entry, left, sum[r][0]);
      if (V == 2) sum[r][1] = FMA(entry, right, sum[r][1]);
    }
  }
  if (u->scattered) {
    REAL spilled[6][2 * LANES];
    const int count = u->slots - first < V * LANES ? u->slots - first : V * LANES;
    for (int r = 0; r < R; r++)
      for (int v = 0; v < V; v++) AT(spilled[r] + v * LANES) = sum[r][v];
    for (int s = 0; s < count; s++) {
      const int64_t column = u->column[first + s];
      for (int r = 0; r < R; r++) line[r][column] -= spilled[r][s];
    }
  } else {
    for (int v = 0; v < V; v++) {
      const int64_t column = u->column[(uint32_t)first / LANES + v];
      for (int r = 0; r < R; r++) AT(line[r] + column) -= sum[r][v];
    }
  }
}

TILE_TARGET TILE_INLINE void NAMED(band)(const int R, const Update *u, int32_t i) {
  const REAL *a = (const REAL *)u->source + i * u->stride;
  const int32_t slots = i + R < u->triangle ? u->slot[i + R - 1] + 1 : u->slots;
  REAL *line[6];
  for (int r = 0; r < R; r++) line[r] = (REAL *)u->target + u->position[u->rows[i + r]] * u->width;
  const char *ahead = (const char *)(a + R * u->stride);
  int32_t first = 0;
  for (; first + LANES < slots; first += 2 * LANES) {
    if (R == 6 && u->depth >= 16) { /* There is time to fetch the target, and the next band. */
      const int64_t column = u->column[u->scattered ? first + LANES : first / LANES + 1];
      for (int r = 0; r < R; r++, ahead += 64) {
        TILE_PREFETCH(line[r] + column + LANES - 1);
        TILE_PREFETCH(ahead);
      }
    }
    NAMED(tile)(R, 2, u, a, line, first);
  }
  if (first < slots) NAMED(tile)(R, 1, u, a, line, first);
}

TILE_TARGET static void NAMED(subtract)(const Update *update) {
  const Update u = *update;
  int32_t i = 0;
  for (; i + 6 <= u.height; i += 6) NAMED(band)(6, &u, i);
  for (; i + 2 <= u.height; i += 2) NAMED(band)(2, &u, i);
  if (i < u.height) NAMED(band)(1, &u, i);
}

TILE_TARGET TILE_INLINE void NAMED(forward_rows)(const int R, const REAL *a, int64_t stride,
                                                 int32_t size, const int32_t *rows,
                                                 const REAL *own, REAL *x) {
  REAL total[4] = {0};
  int64_t j = 0;
  if (size >= LANES) {
    Vector sum[4] = {0};
    for (; j + LANES <= size; j += LANES) {
      TILE_PREFETCH(a + 2 * R * stride + R * j);
      TILE_PREFETCH(a + 2 * R * stride + R * j + 2 * LANES);
      for (int r = 0; r < R; r++) sum[r] = FMA(AT(a + r * stride + j), AT(own + j), sum[r]);
    }
    for (int r = 0; r < R; r++) {
      total[r] = LANE(sum[r], 0);
      for (int lane = 1; lane < LANES; lane++) total[r] += LANE(sum[r], lane);
    }
  }
  for (int left = 0; left < LANES - 1 && j < size; left++, j++)
    for (int r = 0; r < R; r++) total[r] += a[r * stride + j] * own[j];
  for (int r = 0; r < R; r++) x[rows[r]] -= total[r];
}

TILE_TARGET static void NAMED(forward)(const void *block, int64_t stride, int32_t height,
                                       int32_t size, const int32_t *rows, void *own, void *x) {
  const REAL *a = block;
  int32_t i = 0;
  for (; i + 4 <= height; i += 4)
    NAMED(forward_rows)(4, a + i * stride, stride, size, rows + i, own, x);
  for (; i < height; i++) NAMED(forward_rows)(1, a + i * stride, stride, size, rows + i, own, x);
}

TILE_TARGET TILE_INLINE void NAMED(backward_rows)(const int R, const REAL *a, int64_t stride,
                                                  int32_t size, const int32_t *rows, REAL *own,
                                                  const REAL *x) {
  REAL known[4];
  int64_t j = 0;
  for (int r = 0; r < R; r++) known[r] = x[rows[r]];
  for (; j + LANES <= size; j += LANES) {
    TILE_PREFETCH(a - 2 * R * stride + R * j);
    TILE_PREFETCH(a - 2 * R * stride + R * j + 2 * LANES);
    Vector sum = AT(a + j) * SPREAD(known[0]);
    for (int r = 1; r < R; r++) sum = FMA(AT(a + r * stride + j), SPREAD(known[r]), sum);
    AT(own + j) -= sum;
  }
  for (int left = 0; left < LANES - 1 && j < size; left++, j++) {
    REAL sum = a[j] * known[0];
    for (int r = 1; r < R; r++) sum += a[r * stride + j] * known[r];
    own[j] -= sum;
  }
}

/* From the last row up, so that a whole backward solve runs through memory in one direction. */
TILE_TARGET static void NAMED(backward)(const void *block, int64_t stride, int32_t height,
                                        int32_t size, const int32_t *rows, void *own, void *x) {
  const REAL *a = block;
  int32_t i = height;
  for (; i >= 4; i -= 4)
    NAMED(backward_rows)(4, a + (i - 4) * stride, stride, size, rows + i - 4, own, x);
  while (i--) NAMED(backward_rows)(1, a + i * stride, stride, size, rows + i, own, x);
}

static inline Tiles NAMED(tiles)(void) {
  return (Tiles){LANES, TILE_RIVALS_BLAS, NAMED(subtract), NAMED(forward), NAMED(backward)};
}

#undef Vector
#undef LANES
#undef LANE
#undef SPREAD
#undef AT
#undef REAL
#undef NAMED
#undef FMA
