;;;; The clauses of LOOP that build a value: COLLECT, APPEND, NCONC, COUNT, SUM, MAXIMIZE and MINIMIZE.
;;;;
;;;; Clauses with the same destination share an *accumulator*, which is a list of:
;;;;
;;;;   the name after INTO, or NIL for the result of the loop
;;;;   its kind: :LIST, :TOTAL or :EXTREME, or :TRUTH for the result of ALWAYS, NEVER and THEREIS
;;;;   the variable that holds the value; for a list, a pair that stands before its first
;;;;   for a list, the variable that holds its last pair; for an extreme, one that is true until there is a value

(defun loop-accumulator (name kind type)
  (let ((accumulator (assoc name *loop-accumulators*)))
    (cond ((null accumulator)
           (setq accumulator (list* name kind (loop-accumulator-variables name kind type)))
           (push accumulator *loop-accumulators*))
          ((not (eq (cadr accumulator) kind))
           (loop-error "Clauses of different kinds give a value to ~:[the loop~;~:*~S~]." name)))
    accumulator))

(defun loop-accumulator-variables (name kind type)
  (flet ((number-variable ()
           (let* ((zero (or (loop-default type) 0))
                  (type (and type (if (loop-default-fits-p type) type `(or ,type (eql ,zero))))))
             (if name
                 (loop-bind name zero type)
                 (setq *loop-result* (loop-temporary "RESULT" zero type))))))
    (case kind
      (:list (let ((head (loop-temporary "HEAD" '(%list nil))))
               (if name
                   (loop-bind name nil nil)
                   (setq *loop-result* `(%cdr ,head)))
               (list head (loop-inner-temporary "TAIL" head))))
      (:total (list (number-variable)))
      (:extreme (list (number-variable) (loop-temporary "FIRST" t))))))

;; Reads any INTO and type, and gives the accumulator.
(defun loop-read-destination (kind)
  (let ((name (and (loop-accept :into) (loop-read-form))))
    (loop-accumulator name kind (loop-read-type name))))

(defun loop-list-clause (word)
  (let* ((form (loop-read-form))
         (accumulator (loop-read-destination :list))
         (name (car accumulator))
         (head (caddr accumulator))
         (tail (cadddr accumulator)))
    `(setq ,tail ,(case word
                    (:collect `(%set-cdr ,tail (%list ,form)))
                    (:append `(loop-append ,tail ,form))
                    (:nconc `(loop-nconc ,tail ,form)))
           ,@(and name `(,name (%cdr ,head))))))

;; These two add a list after TAIL, and give the new last pair.
(defun loop-append (tail list)
  (when (%cdr tail)
    (%type-error (%cdr tail) 'list))
  (do ((rest list (%cdr rest)))
      ((atom rest)
       (%set-cdr tail rest)
       tail)
    (setq tail (%set-cdr tail (%list (%car rest))))))

(defun loop-nconc (tail list)
  (%set-cdr tail list)
  (do ((last tail (%cdr last)))
      ((atom (%cdr last)) last)))

(defun loop-total-clause (word)
  (let* ((form (loop-read-form))
         (total (caddr (loop-read-destination :total))))
    (if (eq word :count)
        `(when ,form (setq ,total (%add ,total 1)))
        `(setq ,total (%add ,total ,form)))))

;; The comparison comes before the flag so that even the first value must be a real number.
(defun loop-extreme-clause (word)
  (let* ((form (loop-read-form))
         (accumulator (loop-read-destination :extreme))
         (best (caddr accumulator))
         (first (cadddr accumulator))
         (value (%make-symbol "VALUE")))
    `(let ((,value ,form))
       (when (or (,(if (eq word :maximize) '%> '%<) ,value ,best) ,first)
         (setq ,best ,value ,first nil)))))
