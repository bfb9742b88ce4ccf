;;;; Random numbers, by the Mersenne Twister (Matsumoto and Nishimura, 1998).
;;;;
;;;; The first state has the generator's usual seed, and numbers are drawn as SBCL draws them. So a program that does not
;;;; ask for a new state prints the same in both.

(defstruct (random-state (:constructor seeded-random-state (seed)) (:copier nil) (:built-in t))
  seed
  (words nil)                           ; Made from the seed when the first number is drawn.
  (position 624))

(defvar *random-state* (seeded-random-state 5489))

(defun first-random-words (seed)
  (let ((words (%make-vector 624 0 seed)))
    (loop for index from 1 below 624
          do (setq seed (logand (+ (* 1812433253 (logxor seed (ash seed -30))) index) #xffffffff))
             (%set words index seed))
    words))

(defun twist-random-words (words)
  (dotimes (index 624)
    (let ((joined (logior (logand (%ref words index) #x80000000)
                          (logand (%ref words (rem (1+ index) 624)) #x7fffffff))))
      (%set words index (logxor (%ref words (rem (+ index 397) 624))
                                (ash joined -1)
                                (if (oddp joined) #x9908b0df 0))))))

;; The next 32 bits.
(defun random-word (state)
  (when (= (random-state-position state) 624)
    (unless (random-state-words state)
      (setf (random-state-words state) (first-random-words (random-state-seed state))))
    (twist-random-words (random-state-words state))
    (setf (random-state-position state) 0))
  (let ((word (%ref (random-state-words state) (random-state-position state))))
    (incf (random-state-position state))
    (setq word (logxor word (ash word -11))
          word (logxor word (logand (ash word 7) #x9d2c5680))
          word (logxor word (logand (ash word 15) #xefc60000)))
    (logxor word (ash word -18))))

;; Draws as many bits as the limit has, until they are below it. That makes all numbers equally likely.
(defun random-integer (limit state)
  (let* ((length (integer-length (1- limit)))
         (mask (1- (ash 1 length))))
    (loop (let ((bits (random-word state)))
            (loop for drawn from 32 below length by 32
                  do (setq bits (logior (ash bits 32) (random-word state))))
            (when (< (logand bits mask) limit)
              (return (logand bits mask)))))))

(defun random (limit &optional (state *random-state*))
  (cond ((not (and (or (integerp limit) (floatp limit)) (plusp limit)))
         (%type-error limit '(or (integer 1) (float (0.0)))))
        ((%singlep limit) (* limit (* (ash (random-word state) -9) 1.1920929e-7)))
        ((%doublep limit)
         (let ((high (ash (random-word state) -12)))
           (* limit (* (logior (ash high 32) (random-word state)) 2.220446049250313d-16))))
        (t (random-integer limit state))))

(defun make-random-state (&optional state)
  (cond ((eq state t)
         (seeded-random-state (logand (sxhash (list (get-universal-time) (get-internal-real-time) (random #xffffffff)))
                                      #xffffffff)))
        ((null state) (make-random-state *random-state*))
        ((random-state-p state)
         (let ((copy (%copy-record state)))
           (setf (random-state-words copy) (and (random-state-words state) (copy-seq (random-state-words state))))
           copy))
        (t (%type-error state '(or random-state boolean)))))
