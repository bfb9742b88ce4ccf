;;;; MAPCAR and its five kin.
;;;;
;;;; They differ in whether the function is given elements or tails, and in whether its values are collected, joined or
;;;; dropped. One form serves for all six: it is the body of each function, and it replaces a call whose function is
;;;; written out, so that no closure is made.

;; A loop over the lists in the variables TAILS. CALL takes the forms for the arguments, and gives a form for a call.
(defun mapping-loop (call tails over results)
  (with-gensyms (head last)
    (let ((value (funcall call (if (eq over :tails) tails (map-list (lambda (tail) `(%car ,tail)) tails))))
          (test (if (eq over :tails)
                    `(and ,@(map-list (lambda (tail) `(not (endp ,tail))) tails))
                    `(and ,@tails)))
          (steps (map-list (lambda (tail) `(setq ,tail (%cdr ,tail))) tails)))
      `(let ,(if (eq results :drop) `((,head ,(car tails))) `((,head nil) (,last nil)))
         ,(while-form test (cons (ecase results
                                   (:collect (add-item-form head last value))
                                   (:join (join-list-form head last value))
                                   (:drop value))
                                 steps))
         ,head))))

(defun mapping-call-form (form function lists over results environment)
  (let ((operator (visible-function function environment))
        (tails (fresh-symbols lists)))
    (if operator
        `(let ,(paired-bindings tails lists)
           ,(mapping-loop (lambda (arguments) (cons operator arguments)) tails over results))
        form)))

(defun all-conses-p (lists)
  (dolist (list lists t)
    (when (endp list)
      (return nil))))

;; The first elements of LISTS, or the lists themselves. Each is replaced by its rest.
(defun take-next-arguments (lists over)
  (building-list
    (as-long-as lists
      (let ((list (car lists)))
        (add-to-built-list (if (eq over :tails) list (car list)))
        (%set-car lists (cdr list))
        (setq lists (cdr lists))))))

;; Any of the six, for any number of lists.
(defun map-many-lists (function lists over results)
  (building-list
    (when (eq results :drop)
      (end-built-list (car lists)))
    (setq lists (copy-list lists))
    (as-long-as (all-conses-p lists)
      (let ((value (%apply function (take-next-arguments lists over))))
        (case results
          (:collect (add-to-built-list value))
          (:join (join-to-built-list value)))))))

(defmacro define-mapping-function (name over results)
  (flet ((loop-over (&rest tails)
           (mapping-loop (lambda (arguments) `(funcall function ,@arguments)) tails over results)))
    `(progn
       (defun ,name (function list &optional (other nil other-given) &rest more)
         (let ((function (%callable function)))
           (cond ((not other-given) ,(loop-over 'list))
                 ((null more) ,(loop-over 'list 'other))
                 (t (map-many-lists function (list* list other more) ,over ,results)))))
       (define-compiler-macro ,name (&whole form function list &rest more &environment environment)
         (mapping-call-form form function (cons list more) ,over ,results environment)))))

(define-mapping-function mapc :elements :drop)
(define-mapping-function mapcar :elements :collect)
(define-mapping-function mapcan :elements :join)
(define-mapping-function mapl :tails :drop)
(define-mapping-function maplist :tails :collect)
(define-mapping-function mapcon :tails :join)
