;;;; The stream that lays out logical blocks.
;;;;
;;;; It saves the text, and a queue of marks that point into it: the edges of blocks, conditional newlines, changes of
;;;; indentation and tabs. A newline that must be taken settles all that came before it, and so does the end of the
;;;; outermost block. Then the marks are obeyed in order, and the finished lines go to the target.

;;; The state

;; A newline and the start of a block each begin a section, which lasts until the next newline that is no deeper.
(defstruct (pretty-mark (:copier nil) (:predicate nil) (:constructor make-pretty-mark (kind position depth a b)))
  kind
  position
  depth
  ;; For :START, the per-line prefix and the suffix. For an indentation, the amount. For a tab, the column and the step.
  a
  b
  (section-end nil))

;; A block that did not fit on one line.
(defstruct (broken-block (:copier nil) (:predicate nil)
                         (:constructor make-broken-block
                             (column prefix suffix section-line &aux (indentation column) (section-column column))))
  column
  indentation
  ;; What each line starts with, up to the end of the last per-line prefix, and what would close all the open blocks.
  prefix
  suffix
  section-column
  section-line)

(defstruct (pretty-printer (:conc-name pretty-) (:copier nil) (:predicate nil)
                           (:constructor make-pretty-printer (target line-start)))
  target
  (width (or *print-right-margin* 80))
  (miser-width *print-miser-width*)
  (line-limit (and (not *print-readably*) *print-lines*))
  ;; The pretty stream, which collects what has been written and not yet laid out. The marks are kept latest first.
  (text (make-plain-stream nil :pretty :text (%make-vector 128 1 #\Space)))
  (marks nil)
  (open-sections nil)
  (has-tabs nil)
  (depth 0)
  ;; A string stream for the line that is being laid out, the column where that starts, and how much of the text has
  ;; gone into lines.
  (line (make-plain-stream nil :string :text (%make-vector 128 1 #\Space)))
  line-start
  (line-number 0)
  (consumed 0)
  (blocks (list (make-broken-block 0 "" "" 0))))

(definline pretty-printer-of (stream)
  (and (eq (stream-sink stream) :pretty) (stream-counter stream)))

(defun active-pretty-printer (stream)
  (and *print-pretty* (pretty-printer-of stream)))

;; Calls FUNCTION with a pretty stream that writes to TARGET, which may be TARGET itself.
(defun call-with-pretty-stream (target function)
  (if (pretty-printer-of target)
      (funcall function target)
      (let* ((printer (make-pretty-printer target (or (stream-column target) 0)))
             (stream (pretty-text printer)))
        (setf (stream-counter stream) printer)
        (catch printer
          (funcall function stream)
          (lay-out-marks printer nil)
          (flush-pretty-line printer)))))

;;; Saving marks

(defun add-pretty-mark (printer kind a b)
  (let ((mark (make-pretty-mark kind (stream-fill (pretty-text printer)) (pretty-depth printer) a b)))
    (push mark (pretty-marks printer))
    mark))

(defun add-newline-mark (printer kind)
  (let ((mark (add-pretty-mark printer kind nil nil))
        (still-open nil))
    (dolist (section (pretty-open-sections printer))
      (if (>= (pretty-mark-depth section) (pretty-depth printer))
          (setf (pretty-mark-section-end section) mark)
          (push section still-open)))
    (setf (pretty-open-sections printer) (cons mark still-open))
    (when (or (eq kind :literal) (eq kind :mandatory))
      (lay-out-marks printer t))))

(defun start-pretty-block (printer per-line-prefix suffix)
  (push (add-pretty-mark printer :start per-line-prefix suffix) (pretty-open-sections printer))
  (incf (pretty-depth printer)))

(defun end-pretty-block (printer)
  (decf (pretty-depth printer))
  (add-pretty-mark printer :end nil nil))

;;; Laying out

(definline pretty-column (printer)
  (+ (pretty-line-start printer) (stream-fill (pretty-line printer))))

(definline pretty-block (printer)
  (first (pretty-blocks printer)))

(defun add-pretty-spaces (printer count)
  (write-repeated-char #\Space count (pretty-line printer)))

;; Obeys all the marks. FORCED means that the last is a newline that must be taken.
(defun lay-out-marks (printer forced)
  (let ((marks (nreverse (pretty-marks printer))))
    (loop while marks
          do (setq marks (obey-pretty-mark printer (first marks) (rest marks) forced)))
    (consume-pretty-text printer (stream-fill (pretty-text printer)))
    (setf (stream-fill (pretty-text printer)) 0
          (pretty-consumed printer) 0
          (pretty-marks printer) nil
          (pretty-open-sections printer) nil
          (pretty-has-tabs printer) nil)))

(defun consume-pretty-text (printer end)
  (collect-string (stream-text (pretty-text printer)) (pretty-line printer) (pretty-consumed printer) end)
  (setf (pretty-consumed printer) end))

;; Gives the marks that are still to be obeyed.
(defun obey-pretty-mark (printer mark later forced)
  (consume-pretty-text printer (pretty-mark-position mark))
  (let ((block (pretty-block printer))
        (kind (pretty-mark-kind mark)))
    (case kind
      (:start (if (section-fits-p printer mark later forced)
                  (setq later (lay-out-unbroken-block printer mark later))
                  (open-broken-block printer (pretty-mark-a mark) (pretty-mark-b mark))))
      (:end (pop (pretty-blocks printer)))
      (:fill (when (or (miser-style-p printer)
                       (> (pretty-line-number printer) (broken-block-section-line block))
                       (not (section-fits-p printer mark later forced)))
               (break-pretty-line printer nil)))
      ((:linear :mandatory) (break-pretty-line printer nil))
      (:literal (break-pretty-line printer t))
      (:miser (when (miser-style-p printer)
                (break-pretty-line printer nil)))
      ((:block :current)
       (unless (miser-style-p printer)
         (setf (broken-block-indentation block)
               (+ (pretty-mark-a mark) (if (eq kind :block) (broken-block-column block) (pretty-column printer))))))
      (t (add-pretty-spaces printer (tab-mark-size mark (pretty-column printer) (broken-block-section-column block))))))
  later)

(defun miser-style-p (printer)
  (and (pretty-miser-width printer)
       (<= (- (pretty-width printer) (broken-block-column (pretty-block printer))) (pretty-miser-width printer))))

;; Whether the section that starts at MARK fits on the line.
(defun section-fits-p (printer mark later forced)
  (let ((end (pretty-mark-section-end mark)))
    (and (or end (not forced))
         (<= (unbroken-end-column printer end later) (pretty-width printer)))))

;; The column of the mark END, or of the end of the text, if no newline is taken before it. A last tab does not count.
(defun unbroken-end-column (printer end marks)
  (let ((offset (- (pretty-column printer) (pretty-consumed printer)))
        (position (if end (pretty-mark-position end) (stream-fill (pretty-text printer))))
        (section-column (pretty-column printer)))
    (when (pretty-has-tabs printer)
      (loop for mark in marks
            while (< (pretty-mark-position mark) position)
            do (let ((column (+ offset (pretty-mark-position mark))))
                 (cond ((tab-mark-p mark) (incf offset (tab-mark-size mark column section-column)))
                       ((eq (pretty-mark-kind mark) :start) (setq section-column column))))))
    (+ offset position)))

;; In a block that fits, only tabs have any effect. Gives the marks after its end.
(defun lay-out-unbroken-block (printer start marks)
  (let ((section-column (pretty-column printer)))
    (loop for mark = (pop marks)
          do (cond ((tab-mark-p mark)
                    (consume-pretty-text printer (pretty-mark-position mark))
                    (add-pretty-spaces printer (tab-mark-size mark (pretty-column printer) section-column)))
                   ((and (eq (pretty-mark-kind mark) :start) (pretty-has-tabs printer))
                    (consume-pretty-text printer (pretty-mark-position mark))
                    (setq section-column (pretty-column printer))))
          until (or (null marks)
                    (and (eq (pretty-mark-kind mark) :end) (= (pretty-mark-depth mark) (pretty-mark-depth start)))))
    marks))

(defun open-broken-block (printer per-line-prefix suffix)
  (let* ((outer (pretty-block printer))
         (column (pretty-column printer))
         (prefix (broken-block-prefix outer)))
    (when per-line-prefix
      (let ((gap (max 0 (- column (length prefix) (length per-line-prefix)))))
        (setq prefix (concatenate 'string prefix (make-string gap :initial-element #\Space) per-line-prefix))))
    (push (make-broken-block column prefix
                             (and (pretty-line-limit printer) (concatenate 'string suffix (broken-block-suffix outer)))
                             (pretty-line-number printer))
          (pretty-blocks printer))))

;; A literal newline keeps the spaces before it, and is followed by no indentation.
(defun break-pretty-line (printer literal)
  (let* ((line (pretty-line printer))
         (block (pretty-block printer))
         (prefix (broken-block-prefix block))
         (target (pretty-target printer)))
    (unless literal
      (loop while (and (plusp (stream-fill line))
                       (eql (%ref (stream-text line) (1- (stream-fill line))) #\Space))
            do (decf (stream-fill line))))
    (flush-pretty-line printer)
    (incf (pretty-line-number printer))
    (when (and (pretty-line-limit printer) (>= (pretty-line-number printer) (pretty-line-limit printer)))
      (put-text " .." target)
      (write-string (broken-block-suffix block) target)
      (throw printer nil))
    (put-char #\Newline target)
    (setf (pretty-line-start printer) 0)
    (write-string prefix line)
    (unless literal
      (add-pretty-spaces printer (- (broken-block-indentation block) (length prefix)))
      (setf (broken-block-section-column block) (pretty-column printer)
            (broken-block-section-line block) (pretty-line-number printer)))))

(defun flush-pretty-line (printer)
  (let ((line (pretty-line printer)))
    (put-string (stream-text line) (pretty-target printer) 0 (stream-fill line))
    (setf (stream-fill line) 0)))

;;; Tabs

(defun tab-mark-p (mark)
  (case (pretty-mark-kind mark)
    ((:line :line-relative :section :section-relative) t)))

(defun tab-mark-size (mark column section-column)
  (let ((kind (pretty-mark-kind mark)))
    (tabulation-size (if (member kind '(:section :section-relative)) (- column section-column) column)
                     (pretty-mark-a mark)
                     (pretty-mark-b mark)
                     (member kind '(:line-relative :section-relative)))))

;; How many spaces a tab takes from COLUMN.
(defun tabulation-size (column amount step relative)
  (cond (relative (+ amount (if (> step 1) (mod (- (+ column amount)) step) 0)))
        ((< column amount) (- amount column))
        ((zerop step) 0)
        (t (- step (rem (- column amount) step)))))
