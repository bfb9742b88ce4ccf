;;;; Random numbers, from the Mersenne Twister MT19937.
;;;;
;;;; The first seed, and the way in which each kind of number is made from the generator's words, are such that a
;;;; program prints what it does in SBCL.

(defconstant +twister-length+ 624)

;; That of a vector of (UNSIGNED-BYTE 32).
(defconstant +kind-of-twister+ 14)

;; WORDS is NIL until the first number is asked for. It is then a vector of the generator's state followed by as many
;; words of its output, of which those from the one numbered NEXT are yet to be used.
(defstruct (random-state (:built-in t) (:copier nil)
                         (:constructor new-random-state (seed &optional words (next +twister-length+))))
  seed
  words
  next)

(defvar *random-state* (new-random-state 5489))

(defun checked-random-state (x)
  (if (random-state-p x) x (%type-error x 'random-state)))

(defvar *random-states-made* 0)

(defun unforeseen-seed ()
  (ldb (byte 32 0) (+ (* (get-universal-time) 1000003) (get-internal-real-time) (* (incf *random-states-made*) 7919))))

(defun make-random-state (&optional state)
  (typecase state
    (null (make-random-state *random-state*))
    ((eql t) (new-random-state (unforeseen-seed)))
    (random-state
     (new-random-state (random-state-seed state) (and (random-state-words state) (copy-seq (random-state-words state)))
                       (random-state-next state)))
    (t (%type-error state '(or random-state boolean)))))

;;; The generator

;; The multiplier is split, so that no product is beyond a fixnum.
(defun seeded-twister-words (seed)
  (let ((words (%make-vector (* 2 +twister-length+) +kind-of-twister+ seed)))
    (loop for index from 1 below +twister-length+
          do (let ((mixed (logxor seed (ash seed -30))))
               (setq seed (ldb (byte 32 0) (+ (ash (ldb (byte 16 0) (* mixed #x6c07)) 16) (* mixed #x8965) index)))
               (%set words index seed)))
    words))

(defun twist (state)
  (setf (random-state-words state)
        (%twist (or (random-state-words state) (seeded-twister-words (random-state-seed state))))
        (random-state-next state) 0))

(definline random-word (state)
  (when (eq (random-state-next state) +twister-length+)
    (rarely (twist state)))
  (let ((words (random-state-words state))
        (index (%the (integer 0 623) (random-state-next state))))
    (setf (random-state-next state) (1+ index))
    (if (%kindp words +kind-of-twister+) (%ref words (+ +twister-length+ index)) (%type-error words 'vector))))

;; The low COUNT bits, at most 64, of one word or two. The first is the higher.
(defun random-long-bits (count state)
  (declare (type (integer 0 64) count))
  (let ((first (random-word state)))
    (if (<= count 32)
        (ldb (byte count 0) first)
        (logior (ash (ldb (byte (- count 32) 0) first) 32) (random-word state)))))

;; Any COUNT of bits, from the lowest.
(defun random-bits (count state)
  (loop for position from 0 below count by 64
        sum (ash (random-long-bits (min 64 (- count position)) state) position)))

;;; Numbers below a limit. Those that are not are thrown away, so that none is likelier than another.

(defun random-fixnum (limit state)
  (let ((count (integer-length (1- limit))))
    (loop (let ((number (if (zerop count) 0 (random-long-bits count state))))
            (when (< number limit)
              (return number))))))

;; The leading word comes first, since it nearly always settles whether the number is too large.
(defun random-bignum (limit state)
  (let* ((count (integer-length (1- limit)))
         (low-count (- count 32)))
    (if (= (logcount limit) 1)
        (random-bits count state)
        (loop (let ((leading (ash (random-word state) low-count)))
                (when (< leading limit)
                  (let ((number (logior leading (random-bits low-count state))))
                    (when (< number limit)
                      (return number)))))))))

;; The factors are 2^-23 and 2^-52.
(defun random-single (limit state)
  (declare (single-float limit))
  (loop (let ((number (* limit (* (ldb (byte 23 8) (random-word state)) 1.1920929f-7))))
          (when (< number limit)
            (return number)))))

(defun random-double (limit state)
  (declare (double-float limit))
  (loop (let* ((high (ldb (byte 20 11) (random-word state)))
               (number (* limit (* (logior (ash high 32) (random-word state)) 2.220446049250313d-16))))
          (when (< number limit)
            (return number)))))

(defun random (limit &optional (state *random-state*))
  (checked-random-state state)
  (cond ((and (%fixnump limit) (plusp limit)) (random-fixnum limit state))
        ((and (%singlep limit) (plusp limit)) (random-single limit state))
        ((and (%doublep limit) (plusp limit)) (random-double limit state))
        ((not (and (integerp limit) (plusp limit))) (%type-error limit '(or (integer 1) (float (0f0)))))
        ((< limit (ash 1 62)) (random-fixnum limit state))
        (t (random-bignum limit state))))

;; A literal limit shows the compiler the type of the result.
(define-compiler-macro random (&whole form limit)
  (let ((type (typecase limit (fixnum 'fixnum) (single-float 'single-float) (double-float 'double-float))))
    (if (and type (plusp limit))
        `(%the ,type (,(ecase type (fixnum 'random-fixnum) (single-float 'random-single) (double-float 'random-double))
                      ,limit (checked-random-state *random-state*)))
        form)))
