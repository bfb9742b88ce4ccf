;;;; Arithmetic whose result is cut to a machine word, as in hashes and generators:
;;;;
;;;;     (ldb (byte 64 0) (* (logxor hash byte) 1099511628211))
;;;;
;;;; The low bits of a sum or a product depend only on the low bits of its parts, so no bignum need be made on the way.
;;;; If an operand turns out to be anything but a word, the operations are done one by one as usual.

;; In the order of the runtime's steps, from 2. Step 1 takes an operand.
(defvar *word-operators* '(+ - * logand logior logxor shift-left shift-right))

;; The fixnum that holds the steps has room for so many operands.
(defconstant +most-word-operands+ 8)

;; The value of FORM, if it is an integer that can be worked out now.
(defun constant-integer (form)
  (cond ((integerp form) form)
        ((symbolp form) (and (constantp form) (boundp form) (integerp (symbol-value form)) (symbol-value form)))
        ((and (consp form) (member (car form) '(- 1- expt ash)) (proper-list-p form))
         (let ((x (constant-integer (second form)))
               (y (if (eq (car form) '1-) 1 (constant-integer (third form)))))
           (and x y (<= 0 y 64)
                (= (length form) (if (eq (car form) '1-) 2 3))
                (case (car form) (expt (expt x y)) (ash (ash x y)) (t (- x y))))))))

;; FORM as a word, an (:OPERAND form), or an operator and two such terms. If it is to be EXACT, nothing in it may wrap.
(defun word-term (form exact)
  (let ((constant (constant-integer form))
        (operator (and (consp form) (proper-list-p form) (cddr form) (car form))))
    (cond ((and constant (%wordp constant)) constant)
          ((member operator (if exact '(logand logior logxor) '(+ - * logand logior logxor)))
           (let ((term (word-term (second form) exact)))
             (dolist (part (cddr form) term)
               (setq term (list operator term (word-term part exact))))))
          (t (let ((count (and (eq operator 'ash) (null (cdddr form)) (constant-integer (third form)))))
               (cond ((and count (< -64 count 0)) (list 'shift-right (word-term (second form) t) (- count)))
                     ((and count (< 0 count 64) (not exact)) (list 'shift-left (word-term (second form) nil) count))
                     (t (list :operand form))))))))

(defun word-operation-p (term)
  (and (consp term) (not (eq (car term) :operand))))

;; Whether TERM may go far beyond a fixnum although its operands do not.
(defun widening-term-p (term)
  (and (word-operation-p term)
       (or (member (car term) '(* shift-left)) (widening-term-p (second term)) (widening-term-p (third term)))))

;; A form for the bits of FORM that are in MASK, or NIL if words are of no use for it. With a MODULUS, FORM may give any
;; real number.
(defun masked-form (form mask &optional modulus)
  (let ((term (and (%wordp mask) (word-term form nil)))
        (bindings '()) (operands '()) (steps 0) (position 0))
    (labels ((take-step (code)
               (incf steps (ash code position))
               (incf position 4))
             ;; Notes the steps of TERM, and gives the form that does them one by one.
             (walk (term)
               (if (word-operation-p term)
                   (let ((left (walk (second term))) (right (walk (third term))))
                     (take-step (+ 2 (- (length *word-operators*) (length (member (car term) *word-operators*)))))
                     (case (car term)
                       (shift-left `(%ash ,left ,right))
                       (shift-right `(%ash ,left ,(- right)))
                       (logand `(%logand ,left ,right))
                       (t (list (car term) left right))))
                   (let ((operand (if (consp term) (make-symbol "WORD") term)))
                     (when (consp term)
                       (push (list operand (second term)) bindings))
                     (take-step 1)
                     (car (push operand operands))))))
      (when (and (word-operation-p term) (or (%bignump mask) (widening-term-p term)))
        (let ((one-by-one (walk (list 'logand term mask))))
          (and bindings
               (<= (length operands) +most-word-operands+)
               `(let ,(reverse bindings)
                  (if (and ,@(mapcar (lambda (binding) `(%wordp ,(car binding))) bindings))
                      (%words ,steps ,@(reverse operands))
                      ,(if modulus `(%modulo ,(second one-by-one) ,modulus) one-by-one)))))))))

(define-compiler-macro logand (&whole form &optional (x nil x-given) &rest more)
  (cond ((null more) (if x-given `(checked-integer ,x) form))
        ((and (null (cdr more))
              (or (masked-form x (constant-integer (car more))) (masked-form (car more) (constant-integer x)))))
        (t (nest-to-left '%logand x more))))

(define-compiler-macro mod (&whole form &rest arguments)
  (let ((modulus (and (= (length arguments) 2) (constant-integer (second arguments)))))
    (or (and modulus (plusp modulus) (= (logcount modulus) 1) (masked-form (first arguments) (1- modulus) modulus))
        form)))
