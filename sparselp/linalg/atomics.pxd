# Counters that threads share without a lock. Every operation orders the memory around it.

cdef extern from * nogil:
    """
    #ifndef SPARSELP_ATOMICS
    #define SPARSELP_ATOMICS
    #ifdef _WIN32
      __declspec(dllimport) int __stdcall SwitchToThread(void);
      #define sparselp_give_way() SwitchToThread()
    #else
      #include <sched.h>
      #define sparselp_give_way() sched_yield()
    #endif
    #ifdef _MSC_VER
      #include <intrin.h>
      #define sparselp_load(p) _InterlockedOr((volatile long *)(p), 0)
      #define sparselp_store(p, v) _InterlockedExchange((volatile long *)(p), v)
      #define sparselp_add(p, v) (_InterlockedExchangeAdd((volatile long *)(p), v) + (v))
      #define sparselp_replace(p, a, b) (_InterlockedCompareExchange((volatile long *)(p), b, a) == (a))
    #else
      #define sparselp_load(p) __atomic_load_n(p, __ATOMIC_ACQUIRE)
      #define sparselp_store(p, v) __atomic_store_n(p, v, __ATOMIC_RELEASE)
      #define sparselp_add(p, v) __atomic_add_fetch(p, v, __ATOMIC_ACQ_REL)
      #define sparselp_replace(p, a, b) __sync_bool_compare_and_swap(p, a, b)
    #endif
    /* One turn of a waiting loop. Now and then it offers the processor to whoever is awaited. */
    static inline void sparselp_relax(unsigned turn) {
      if (turn % 256 == 255) sparselp_give_way();
    #if defined(__x86_64__)
      __builtin_ia32_pause();
    #elif defined(__aarch64__)
      __asm__ volatile("isb");
    #endif
    }
    #endif
    """
    int load "sparselp_load"(int* counter)
    void store "sparselp_store"(int* counter, int value)
    int add "sparselp_add"(int* counter, int amount)  # returns the sum
    bint replace "sparselp_replace"(int* counter, int expected, int value)
    void relax "sparselp_relax"(unsigned turn)
