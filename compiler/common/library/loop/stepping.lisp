;;;; The clauses of LOOP that bind and step variables: WITH, FOR and REPEAT.

(defun loop-with-clause ()
  (let* ((pattern (loop-read-form))
         (type (loop-read-type pattern)))
    (cond ((not (loop-accept :=)) (loop-bind-pattern pattern type))
          ((and pattern (atom pattern)) (loop-bind pattern (loop-read-form) type))
          (t (loop-bind-parts pattern (loop-temporary "WHOLE" (loop-read-form)) type))))
  (when (loop-accept :and)
    (loop-with-clause)))

;; SBCL lets a name such as _ stand more than once in this kind of pattern. The last one counts.
(defun loop-bind-parts (pattern whole type)
  (let ((bindings '()))
    (dolist (binding (nreverse (loop-pattern-bindings pattern whole type)))
      (unless (assoc (car binding) bindings)
        (loop-claim (car binding))
        (push binding bindings)))
    (setq *loop-inner-bindings* (revappend bindings *loop-inner-bindings*))))

;; Wherever it stands, the count is tested before the body.
(defun loop-repeat-clause ()
  (let ((count (loop-temporary "COUNT" (loop-read-form))))
    (loop-add-step `(if (%> ,count 0) (setq ,count (%subtract ,count 1)) (go end-loop)))))

;;; FOR
;;;
;;; Each kind of FOR gives a *driver*, which is a list of:
;;;
;;;   a form to run before the assignment, which may end the loop
;;;   the assignment for the first time, as (pattern form)
;;;   the assignment for the later times
;;;   a form to run afterwards
;;;
;;; Any of them may be NIL. The assignments of drivers that AND joins are made in parallel.

(defun loop-for-clause ()
  ;; Code that stands before a FOR runs before its step.
  (dolist (form (nreverse *loop-body*))
    (loop-add-step form))
  (setq *loop-body* '())
  (do ((drivers (list (loop-read-driver)) (cons (loop-read-driver) drivers)))
      ((not (loop-accept :and))
       (loop-add-drivers (nreverse drivers)))))

(defun loop-add-drivers (drivers)
  (let ((first '())
        (later '()))
    (dolist (driver drivers)
      (when (car driver) (loop-add-step (car driver)))
      (when (cadr driver) (push (cadr driver) first))
      (when (caddr driver) (push (caddr driver) later)))
    (cond ((and first (null (set-difference later first)))
           (loop-add-step (loop-assignment (nreverse first))))
          (t (when first (push (loop-assignment (nreverse first)) *loop-first-steps*))
             (when later (push (loop-assignment (nreverse later)) *loop-later-steps*))))
    (dolist (driver drivers)
      (when (cadddr driver) (loop-add-step (cadddr driver))))))

;; A driver that gives PATTERN the value of the same form each time.
(defun loop-element-driver (before pattern type form after)
  (loop-bind-pattern pattern type)
  (let ((assignment (list pattern form)))
    (list before assignment assignment after)))

(defun loop-read-driver ()
  (let* ((pattern (loop-read-form))
         (type (loop-read-type pattern))
         (word (loop-next-word)))
    (if (member word '(:from :below :to :upfrom :downfrom :upto :downto :above :by))
        (loop-arithmetic-driver pattern type)
        (let ((token (loop-read-form)))
          (case word
            (:in (loop-in-driver pattern type (loop-read-form)))
            (:= (loop-equals-driver pattern type))
            (:across (loop-across-driver pattern type))
            (:on (loop-on-driver pattern type))
            (:being (loop-being-driver pattern type))
            (t (loop-error "~S is not a way to step a variable." token)))))))

(defun loop-equals-driver (pattern type)
  (loop-bind-pattern pattern type)
  (let ((first (list pattern (loop-read-form))))
    (list nil first (if (loop-accept :then) (list pattern (loop-read-form)) first) nil)))

;;; Numbers

(defun loop-arithmetic-driver (variable type)
  (let (counter limit step direction exclusive)
    (flet ((start (form)
             (setq counter (if variable (loop-bind variable form type) (loop-temporary "COUNTER" form type))))
           (once (name form)
             (if (numberp form) form (loop-temporary name form)))
           (refuse-second (part)
             (when part (loop-error "A start, a limit or a step is given twice.")))
           (head (way)
             (when (and direction (not (eq direction way)))
               (loop-error "A variable cannot be stepped both up and down."))
             (setq direction way)))
      ;; The forms are evaluated in the order in which they are written.
      (do ((word (loop-next-word) (loop-next-word)))
          ((not (member word '(:from :below :to :upfrom :downfrom :upto :downto :above :by))))
        (pop *loop-source*)
        (case word
          ((:from :upfrom :downfrom) (refuse-second counter) (start (loop-read-form)))
          (:by (refuse-second step) (setq step (once "STEP" (loop-positive-form (loop-read-form)))))
          (t (refuse-second limit) (setq limit (once "LIMIT" (loop-read-form)))))
        (case word
          ((:below :upfrom :upto) (head :up))
          ((:above :downfrom :downto) (head :down)))
        (when (member word '(:below :above))
          (setq exclusive t)))
      (unless counter
        (when (eq direction :down)
          (loop-error "Stepping down needs a start."))
        (start (or (loop-default type) 0))))
    (let ((down (eq direction :down)))
      (list nil
            nil
            `(,counter (,(if down '%subtract '%add) ,counter ,(or step 1)))
            (and limit
                 `(when (,(if down (if exclusive '%<= '%<) (if exclusive '%>= '%>)) ,counter ,limit)
                    (go end-loop)))))))

(defun loop-positive-form (form)
  (if (and (numberp form) (> form 0))
      form
      `(let ((step ,form))
         (if (%> step 0) step (%type-error step '(real (0)))))))

;;; Lists

;; Reads any BY, and gives the form for the next tail of the list in VARIABLE.
(defun loop-read-tail-form (variable)
  (if (loop-accept :by)
      (let ((form (loop-read-form)))
        (if (and (consp form) (eq (car form) 'function) (symbolp (cadr form)))
            (list (cadr form) variable)
            `(funcall ,(loop-temporary "BY" `(%callable ,form)) ,variable)))
      `(%cdr ,variable)))

;; %CAR fails on a tail that is not a list, so the test for the end need not.
(defun loop-in-driver (pattern type form)
  (let ((list (loop-temporary "LIST" form)))
    (loop-element-driver `(unless ,list (go end-loop))
                         pattern type `(%car ,list)
                         `(setq ,list ,(loop-read-tail-form list)))))

;; A plain variable is itself what goes down the list, so the body may change where it goes next.
(defun loop-on-driver (pattern type)
  (let* ((plain (and pattern (atom pattern)))
         (form (loop-read-form))
         (list (if plain
                   (loop-bind pattern form (and type `(or ,type null)))
                   (loop-temporary "LIST" form)))
         (next (list list (loop-read-tail-form list)))
         (test `(unless (%consp ,list) (go end-loop))))
    (if plain
        (list nil nil next test)
        (loop-element-driver test pattern type list (cons 'setq next)))))

;;; Vectors

(defun loop-across-driver (pattern type)
  (let* ((vector (loop-temporary "VECTOR" (loop-read-form)))
         (index (loop-temporary "INDEX" 0))
         (end (loop-inner-temporary "END" `(if (%vectorp ,vector) (%length ,vector) (loop-vector-length ,vector)))))
    (loop-element-driver `(when (%>= ,index ,end) (go end-loop))
                         pattern type `(%ref ,vector ,index)
                         `(setq ,index (%add ,index 1)))))

;; This is for a vector that is not simple.
(defun loop-vector-length (vector)
  (or (and (eq (%record-type vector) '%array) (%slot vector 3))
      (%type-error vector 'vector)))

;;; Hash tables and packages

(defun loop-being-driver (pattern type)
  (unless (loop-accept :the)
    (loop-error "THE or EACH must follow BEING."))
  (let* ((token (loop-read-form))
         (word (loop-word token))
         (source (and (or (loop-accept :of) (loop-accept :in)) (list (loop-read-form)))))
    (flet ((symbols (statuses)
             (loop-in-driver pattern type `(package-symbols ,(if source (car source) '*package*) ',statuses))))
      (case word
        ((:hash-key :hash-value)
         (unless source
           (loop-error "OF or IN must follow ~S." token))
         (loop-table-driver pattern type (car source) (eq word :hash-key)))
        (:symbol (symbols '(:internal :external :inherited)))
        (:present-symbol (symbols '(:internal :external)))
        (:external-symbol (symbols '(:external)))
        (t (loop-error "LOOP cannot go through the ~S of anything." token))))))

(defun loop-read-using (word)
  (when (loop-accept :using)
    (let ((phrase (loop-read-form)))
      (unless (and (consp phrase) (eq (loop-word (car phrase)) word) (consp (cdr phrase)) (null (cddr phrase)))
        (loop-error "USING needs (~A variable), not ~S." word phrase))
      (cadr phrase))))

;; As in SBCL, plain variables are NIL after the last entry.
(defun loop-table-driver (pattern type table keys)
  (let* ((entries (loop-temporary "ENTRIES" `(hash-table-entries ,table)))
         (index (loop-temporary "INDEX" -2))
         (end (loop-inner-temporary "END" `(hash-entries-end ,entries)))
         (key `(%ref ,entries ,index))
         (value `(%ref ,entries (%add ,index 1)))
         (other (loop-read-using (if keys :hash-value :hash-key))))
    (loop-bind-pattern pattern type)
    (loop-bind-pattern other nil)
    (flet ((clear (pattern)
             (and pattern (atom pattern) `((setq ,pattern nil))))
           (assign (pattern form)
             (and pattern (list (loop-assignment `((,pattern ,form)))))))
      (list nil nil nil
            `(tagbody
              next-entry
                (when (%>= (setq ,index (%add ,index 2)) ,end)
                  ,@(and (not type) (clear pattern))
                  ,@(clear other)
                  (go end-loop))
                (when (%eq ,key ,entries)
                  (go next-entry))
                ,@(assign pattern (if keys key value))
                ,@(assign other (if keys value key)))))))
