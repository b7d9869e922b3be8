/* The three innermost loops of the factor and its solves, in vector instructions.
 *
 * tiles_body.h states them once. Here it is compiled for each precision and instruction set, and
 * the processor picks among the results at run time, so one build runs anywhere. */

#pragma once
#include <stdint.h>

/* target[position[rows[i]], column of slot s] -= sum over k of source[i, k] packed[k, s] */
typedef struct {
  void *target;
  const void *source;
  int64_t width, stride; /* of the target and of the source, both row-major */
  const int32_t *rows, *position;
  int32_t height, depth;
  const void *packed; /* strips of two vectors: [strip][k][2 lanes] */
  int32_t slots;
  int scattered;         /* whether `column` is given for each slot, or for each vector of them */
  const int32_t *column;
  int32_t triangle;      /* row i below this needs only the slots up to slot[i] */
  const int32_t *slot;
} Update;

/* A block of a panel, the rows that it stands in, and the parts of x for its columns and rows. */
typedef void (*Sweep)(const void *block, int64_t stride, int32_t height, int32_t size,
                      const int32_t *rows, void *own, void *x);

typedef struct {
  int32_t lanes;
  int rivals_blas; /* on large products */
  void (*subtract)(const Update *);
  Sweep forward;  /* x[rows] -= block own */
  Sweep backward; /* own -= block' x[rows] */
} Tiles;

#ifdef __GNUC__
#define TILE_BYTES 16
#define TILE_INLINE static inline __attribute__((always_inline))
#define TILE_PREFETCH(address) __builtin_prefetch(address)
#else
#define TILE_INLINE static inline
#define TILE_PREFETCH(address)
#endif

#define TILE_TARGET
#define TILE_RIVALS_BLAS 0
#define REAL double
#define NAMED(name) name##_portable_double
#define FMA(a, b, c) ((a) * (b) + (c))
#include "tiles_body.h"
#define REAL float
#define NAMED(name) name##_portable_float
#define FMA(a, b, c) ((a) * (b) + (c))
#include "tiles_body.h"

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>
#undef TILE_BYTES
#undef TILE_TARGET
#undef TILE_RIVALS_BLAS
#define TILE_BYTES 32
#define TILE_TARGET __attribute__((target("avx2,fma")))
#define TILE_RIVALS_BLAS (!__builtin_cpu_supports("avx512f"))
#define REAL double
#define NAMED(name) name##_avx2_double
#define FMA _mm256_fmadd_pd
#include "tiles_body.h"
#define REAL float
#define NAMED(name) name##_avx2_float
#define FMA _mm256_fmadd_ps
#include "tiles_body.h"

static inline Tiles choose_tiles(int single, int portable) {
  if (!portable && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    return single ? tiles_avx2_float() : tiles_avx2_double();
  return single ? tiles_portable_float() : tiles_portable_double();
}

/* Fill decays towards zero, and in single precision reaches the slow subnormal numbers. */
static inline unsigned flush_subnormals(void) {
  unsigned mode = _mm_getcsr();
  _mm_setcsr(mode | 0x8040);
  return mode;
}
static inline void restore_subnormals(unsigned mode) { _mm_setcsr(mode); }
#else
static inline Tiles choose_tiles(int single, int portable) {
  return single ? tiles_portable_float() : tiles_portable_double();
}
static inline unsigned flush_subnormals(void) { return 0; }
static inline void restore_subnormals(unsigned mode) {}
#endif
